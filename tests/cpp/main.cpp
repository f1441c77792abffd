#include <cstdio>
#include <exception>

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
