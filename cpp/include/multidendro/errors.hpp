// Bad options raise std::invalid_argument, and values beyond what doubles can carry through the
// arithmetic raise std::range_error.
#pragma once

#include <cstddef>
#include <new>
#include <stdexcept>
#include <string>

namespace multidendro {

// The proximity of two items cannot be used.
class PairError : public std::invalid_argument {
 public:
  PairError(std::size_t first_item, std::size_t second_item, double bad_value)
      : std::invalid_argument("the proximity of items " + std::to_string(first_item) + " and " +
                              std::to_string(second_item) + " is " + flaw(bad_value)),
        first(first_item),
        second(second_item),
        value(bad_value) {}

  std::size_t first;
  std::size_t second;
  double value;

 private:
  static const char* flaw(double x) {
    return x != x       ? "undefined (NaN)"
           : x - x != 0 ? "infinite"
                        : "negative, which this method does not allow";
  }
};

// The distances to be kept outgrew Options::memory_limit.
class MemoryLimitError : public std::bad_alloc {
 public:
  MemoryLimitError() = default;
  explicit MemoryLimitError(double bytes) : needed(bytes) {}

  double needed = 0;  // in bytes, where that is known

  const char* what() const noexcept override { return "the run outgrew its memory limit"; }
};

}  // namespace multidendro
