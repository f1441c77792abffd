#pragma once

#include "basics.hpp"
#include "simd.hpp"

namespace multidendro::detail {

// With more rows than this, it is cheaper to visit each column's own memory once for all of them.
inline constexpr size_t few_rows = 4;

// out[i] = *address(i), for addresses that each miss the cache.
template <class Address>
void gather_scattered(size_t count, double* out, Address address) {
  constexpr size_t ahead = 48;
  for (size_t i = 0; i < lesser(ahead, count); ++i) prefetch(address(i));
  size_t i = 0;
  for (; i + ahead < count; ++i) {
    prefetch(address(i + ahead));
    out[i] = static_cast<double>(*address(i));
  }
  for (; i < count; ++i) out[i] = static_cast<double>(*address(i));
}

}  // namespace multidendro::detail
