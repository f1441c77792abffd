#include <cstdio>
#include <exception>

// The headers must work after windows.h, and leave its macros as they were.
#ifdef _WIN32
#include <windows.h>
#endif
#ifndef near
#define near
#define far
#endif
#ifndef min
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#endif
#include <multidendro/multidendro.hpp>
static_assert(min(1, 2) + max(1, 2) == 3);
#undef min
#undef max
#undef near
#undef far

#include "testing.hpp"

int main() {
  int failed = 0;
  for (const auto& [name, test] : testing::tests()) {
    try {
      test();
    } catch (const std::exception& error) {
      std::printf("FAILED %s: %s\n", name, error.what());
      ++failed;
    }
  }
  std::printf("%d passed, %d failed\n", static_cast<int>(testing::tests().size()) - failed, failed);
  return failed != 0;
}
