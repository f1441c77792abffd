#pragma once

#include <cmath>
#include <cstdint>
#include <utility>

#include "basics.hpp"
#include "simd.hpp"

namespace multidendro::detail {

// The least and the greatest of some values.
struct Extent {
  double low = infinity;
  double high = -infinity;

  void operator+=(Extent other) {
    low = lesser(low, other.low);
    high = greater(high, other.high);
  }

  MULTIDENDRO_INLINE double magnitude() const { return greater(-low, high); }
  MULTIDENDRO_INLINE double clamp(double x) const { return lesser(greater(x, low), high); }
  bool is_finite() const { return low >= -largest_double && high <= largest_double; }
};

// What one look at some values tells.
struct Census {
  Extent extent;                             // not finite if a value is not
  double least = infinity;                   // the least magnitude other than zero
  std::uint64_t exponents = 0, counted = 0;  // the sum of those of the values other than zero

  void operator+=(const Census& other) {
    extent += other.extent;
    least = lesser(least, other.least);
    exponents += other.exponents, counted += other.counted;
  }

  // About the geometric mean of the magnitudes, which a few extreme ones do not move.
  double typical() const {
    return counted ? bit_cast<double>(exponents / counted << 52) : infinity;
  }
};

// Works on the bits, since compilers vectorise the minimum of integers but not that of doubles.
inline Census take_census(const double* values, size_t count) {
  return vectorized([=]() MULTIDENDRO_INLINE {
    std::int64_t low = ordinal(infinity), high = ordinal(-infinity), least = ordinal(infinity) - 1;
    std::uint64_t exponents = 0, zeros = 0;
    for (size_t i = 0; i < count; ++i) {
      exponents += bit_cast<std::uint64_t>(values[i]) << 1 >> 53;
      zeros += values[i] == 0;
      const std::int64_t key = ordinal(values[i]);
      low = lesser(low, key);
      high = greater(high, key);
      const std::uint64_t zero_last = (bit_cast<std::uint64_t>(values[i]) - 1) & INT64_MAX;
      least = lesser(least, static_cast<std::int64_t>(zero_last));
    }
    return Census{
        {from_ordinal(low), from_ordinal(high)}, from_ordinal(least + 1), exponents, count - zeros};
  });
}

inline bool all_finite(const double* values, size_t count) {
  return vectorized([=]() MULTIDENDRO_INLINE {
    std::uint64_t overflows = 0;
    for (size_t i = 0; i < count; ++i) overflows |= !(std::abs(values[i]) <= largest_double);
    return overflows == 0;
  });
}

// Where the first of the least of value(i) stands, and what it is. None may be NaN.
template <class Value>
std::pair<size_t, double> first_least(size_t count, Value value) {
  return vectorized([=]() MULTIDENDRO_INLINE {
    constexpr size_t block = 128;
    const auto key = [=](size_t i) { return ordinal(value(i) + 0.0); };
    std::int64_t least = ordinal(infinity);
    size_t where = 0;
    for (size_t start = 0; start < count; start += block) {
      std::int64_t low = least;
      for (size_t i = start; i < lesser(count, start + block); ++i) low = lesser(low, key(i));
      if (low < least) least = low, where = start;
    }
    while (key(where) != least) ++where;
    return std::pair(where, value(where));
  });
}

}  // namespace multidendro::detail
