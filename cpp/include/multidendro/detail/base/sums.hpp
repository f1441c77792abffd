// Sums that do not depend on the order of their terms.
//
// Each term is split along a fixed grid into a coarse part and a fine part, and what is finer still
// is dropped. The grid leaves room for the whole sum, so that adding parts never rounds.
#pragma once

#include <cmath>
#include <vector>

#include "basics.hpp"
#include "simd.hpp"

namespace multidendro::detail {

struct Bins {
  double coarse = 0;
  double fine = 0;

  void operator+=(Bins other) {
    coarse += other.coarse;
    fine += other.fine;
  }

  double total() const { return coarse + fine; }
};

struct Grid {
  double coarse;
  double fine;

  // For `count` terms whose magnitudes add up to at most `bound`.
  MULTIDENDRO_INLINE static Grid spanning(double bound, double count) {
    const double unit = power_of_two_below(bound);
    return {6 * unit, 6 * power_of_two_below(unit * (2 * epsilon * count))};
  }

  MULTIDENDRO_INLINE Bins split(double term) const {
    const double head = (term + coarse) - coarse;
    return {head, ((term - head) + fine) - fine};
  }
};

// Whether the compiler has kept the order of additions. Not every one says if it may change it.
inline bool adds_as_written() {
  volatile double unknown_term = 1, unknown_grid = 0x1p60;
  const double grid = unknown_grid;
  return Grid{grid, grid}.split(unknown_term).coarse == 0;
}

// The sum of term(i) for i below `count`.
template <class Term>
double order_free_sum(size_t count, Term term) {
  if (count == 2) return term(0) + term(1);
  double largest = 0;
  for (size_t i = 0; i < count; ++i) largest = greater(largest, std::abs(term(i)));
  const auto terms = static_cast<double>(count);
  const Grid grid = Grid::spanning(largest * terms, terms);
  Bins sum;
  for (size_t i = 0; i < count; ++i) sum += grid.split(term(i));
  return sum.total();
}

// For the columns of a table, whose order is fixed: a sum that vectorises, the same at any width.
template <class Term>
double strided_sum(size_t count, Term term) {
  return vectorized([=]() MULTIDENDRO_INLINE {
    constexpr size_t strands = 16;
    double sums[strands] = {};
    size_t start = 0;
    for (; start + strands <= count; start += strands) {
      MULTIDENDRO_KEEP_LOOP
      for (size_t s = 0; s < strands; ++s) sums[s] += term(start + s);
    }
    double sum = 0;
    for (; start < count; ++start) sum += term(start);
    for (size_t s = 0; s < 4; ++s) sum += (sums[s] + sums[s + 4]) + (sums[s + 8] + sums[s + 12]);
    return sum;
  });
}

inline double squared_gap(const double* a, const double* b, size_t width) {
  return strided_sum(width, [=](size_t k) { return (a[k] - b[k]) * (a[k] - b[k]); });
}

}  // namespace multidendro::detail
