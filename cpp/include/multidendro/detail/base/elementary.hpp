// A logarithm and an exponential made of plain IEEE operations. Unlike the C library's they
// vectorise, and give the same bits in every lane and on every platform.
#pragma once

#include <cstdint>

#include "basics.hpp"
#include "simd.hpp"

namespace multidendro::detail {

// log 2 in two parts, the first short enough to be multiplied exactly by an exponent.
inline constexpr double log2_head = 0x1.62e42fp-1;
inline constexpr double log2_tail = 0x1.df473de6af279p-26;

// Adding this rounds a small double to an integer, which then stands in the low bits.
inline constexpr double integer_shift = 0x1.8p52;

// log(a / b) for positive normal numbers, even where the quotient itself would overflow.
MULTIDENDRO_INLINE inline double log_ratio(double a, double b) {
  constexpr std::uint64_t fraction = (std::uint64_t{1} << 52) - 1, one = std::uint64_t{1023} << 52;
  const auto a_bits = bit_cast<std::uint64_t>(a), b_bits = bit_cast<std::uint64_t>(b);
  double x = bit_cast<double>((a_bits & fraction) | one);
  double y = bit_cast<double>((b_bits & fraction) | one);
  const auto shift_bits = bit_cast<std::uint64_t>(integer_shift);
  double twos = bit_cast<double>(shift_bits + (a_bits >> 52) - (b_bits >> 52)) - integer_shift;

  constexpr double root2 = 1.4142135623730951;
  const bool above = x > root2 * y, below = y > root2 * x;
  twos += (above ? 1.0 : 0.0) - (below ? 1.0 : 0.0);
  x = below ? x + x : x;
  y = above ? y + y : y;

  // log(x / y) = 2 atanh(s), and |s| < 0.172.
  const double s = (x - y) / (x + y), z = s * s, z2 = z * z, z4 = z2 * z2;
  const double series =
      ((2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9))) +
      z4 * ((2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17)) + z4 * (2.0 / 19));
  return twos * log2_head + ((s + s) + (s * z * series + twos * log2_tail));
}

// factor * exp(x), even where the exponential itself would overflow.
MULTIDENDRO_INLINE inline double scaled_exp(double factor, double x) {
  x = greater(-1415.0, lesser(x, 1415.0));
  const double twos = (x * 1.4426950408889634 + integer_shift) - integer_shift;
  const double r = (x - twos * log2_head) - twos * log2_tail, r2 = r * r, r4 = r2 * r2;
  const double series =
      ((1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120))) +
      r4 * (((1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880))) +
            r4 * ((1.0 / 3628800 + r * (1.0 / 39916800)) +
                  r2 * (1.0 / 479001600 + r * (1.0 / 6227020800))));
  const auto two_to = [](double k) MULTIDENDRO_INLINE {
    return bit_cast<double>(bit_cast<std::uint64_t>(k + (integer_shift + 1023)) << 52);
  };
  const double half = (twos * 0.5 + integer_shift) - integer_shift;
  return factor * two_to(half) * (1 + (r + r2 * series)) * two_to(twos - half);
}

}  // namespace multidendro::detail
