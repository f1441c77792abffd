// Built with flags that the engine must refuse.
#include <cstdio>
#include <multidendro/detail/loop/option_checks.hpp>

int main() {
  try {
    multidendro::detail::checked({}, 2);
  } catch (const std::invalid_argument& error) {
    std::puts(error.what());
  }
}
