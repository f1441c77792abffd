// The metrics on numbers. One that vectorises says what a column adds to two running totals, and
// what the totals come to; missing cells are skipped, and sums scaled up for them as in R.
#pragma once

#include <cmath>

#include "../base/basics.hpp"
#include "../base/simd.hpp"
#include "panels.hpp"

namespace multidendro::detail {

struct Totals {
  double first, second;
};

template <bool Root>
struct Squares {
  MULTIDENDRO_INLINE Totals add(Totals sum, double x, double y, size_t) const {
    return {sum.first + (x - y) * (x - y), 0};
  }
  MULTIDENDRO_INLINE double finish(Totals sum, double share) const {
    return Root ? std::sqrt(sum.first / share) : sum.first / share;
  }
};

struct Manhattan {
  MULTIDENDRO_INLINE Totals add(Totals sum, double x, double y, size_t) const {
    return {sum.first + std::abs(x - y), 0};
  }
  MULTIDENDRO_INLINE double finish(Totals sum, double share) const { return sum.first / share; }
};

struct Maximum {
  MULTIDENDRO_INLINE Totals add(Totals sum, double x, double y, size_t) const {
    return {greater(sum.first, std::abs(x - y)), 0};
  }
  MULTIDENDRO_INLINE double finish(Totals sum, double) const { return sum.first; }
};

// Zero against zero counts as missing. A sum that overflows makes the result undefined, not zero.
struct Canberra {
  double width;

  MULTIDENDRO_INLINE Totals add(Totals sum, double x, double y, size_t) const {
    const double size = std::abs(x) + std::abs(y), term = std::abs(x - y) / size + 0 * size;
    return {sum.first + (size > 0 ? term : 0.0), sum.second + (size > 0 ? 1.0 : 0.0)};
  }
  MULTIDENDRO_INLINE double finish(Totals sum, double) const {
    return sum.second == 0 ? 0.0 : sum.first / (sum.second / width);
  }
};

struct BrayCurtis {
  MULTIDENDRO_INLINE Totals add(Totals sum, double x, double y, size_t) const {
    return {sum.first + std::abs(x - y), sum.second + std::abs(x + y)};
  }
  MULTIDENDRO_INLINE double finish(Totals sum, double) const {
    return sum.first == 0 ? 0.0 : sum.first / sum.second + 0 * sum.second;
  }
};

// One minus a cosine. Within rounding of zero it is zero, so that parallel rows tie.
MULTIDENDRO_INLINE inline double from_cosine(double cosine, double width) {
  const double distance = lesser(1 - cosine, 2.0);
  return distance <= (width + 4) * epsilon ? 0.0 : distance;
}

// For rows that have been brought to unit length.
struct UnitCosine {
  double width;

  MULTIDENDRO_INLINE Totals add(Totals sum, double x, double y, size_t) const {
    return {sum.first + x * y, 0};
  }
  MULTIDENDRO_INLINE double finish(Totals sum, double) const {
    return from_cosine(sum.first, width);
  }
};

// Numbers are scaled to a range of one, and categories are whole numbers. In an asymmetric column
// two zeros count as missing. NaN fails both comparisons, so gaps need no other care.
struct Gower {
  const unsigned char* asymmetric;

  MULTIDENDRO_INLINE Totals add(Totals sum, double x, double y, size_t column) const {
    const double least = asymmetric[column] ? 0.0 : -infinity;
    const double counts = x + y > least ? 1.0 : 0.0;
    return {sum.first + lesser(counts, std::abs(x - y)), sum.second + counts};
  }
  MULTIDENDRO_INLINE double finish(Totals sum, double) const { return sum.first / sum.second; }
};

// With `Gaps`, a missing cell is given to the metric as zero against zero, which adds nothing.
template <bool Gaps, class Metric>
void measure_panels(Metric metric, Cells<double> cells, Ids rows, Ids columns, Tile out,
                    Worker& worker) {
  const size_t width = cells.width;
  const auto kernel = [=](const double* row, const double* panel,
                          double* results) MULTIDENDRO_INLINE {
    double first[lanes] = {}, second[lanes] = {}, shared[lanes] = {};
    for (size_t k = 0; k < width; ++k) {
      const double x = row[k];
      if (Gaps && x != x) continue;
      for (size_t l = 0; l < lanes; ++l) {
        const double y = panel[k * lanes + l];
        const bool present = !Gaps || y == y;
        const Totals sum =
            metric.add({first[l], second[l]}, present ? x : 0.0, present ? y : 0.0, k);
        first[l] = sum.first;
        second[l] = sum.second;
        if (Gaps) shared[l] += present ? 1.0 : 0.0;
      }
    }
    for (size_t l = 0; l < lanes; ++l) {
      const double share = Gaps ? shared[l] / static_cast<double>(width) : 1.0;
      const double distance = metric.finish({first[l], second[l]}, share);
      results[l] = share > 0 ? distance : not_a_number;
    }
  };
  for_each_panel(cells, rows, columns, out, worker, kernel);
}

// Calls visit(x, y) for each column that two rows share, and returns their number.
template <class Visit>
double for_each_shared(const double* a, const double* b, size_t width, Visit visit) {
  double shared = 0;
  for (size_t k = 0; k < width; ++k) {
    if (std::isnan(a[k]) || std::isnan(b[k])) continue;
    visit(a[k], b[k]);
    ++shared;
  }
  return shared;
}

// The plain sum of powers where that is safe, since it is exact on whole numbers and so keeps their
// ties; otherwise relative to the largest difference.
inline double minkowski(const double* a, const double* b, size_t width, double p) {
  double largest = 0;
  const double shared = for_each_shared(
      a, b, width, [&](double x, double y) { largest = greater(largest, std::abs(x - y)); });
  if (shared == 0) return not_a_number;
  if (largest == 0 || std::isinf(largest)) return largest;
  const double unit = std::abs(p * std::log2(largest)) < 900 ? 1 : largest;
  double sum = 0;
  for_each_shared(a, b, width,
                  [&](double x, double y) { sum += std::pow(std::abs(x - y) / unit, p); });
  return unit * std::pow(sum / (shared / static_cast<double>(width)), 1 / p);
}

// Brings a row to unit length over the columns that it shares with another, centred if asked. A row
// without a direction becomes NaN.
class UnitRow {
 public:
  UnitRow(const double* row, const double* other, size_t width, bool centred) {
    const auto each = [&](auto visit) {
      return for_each_shared(row, other, width, [&](double x, double) { visit(x); });
    };
    Extent extent;
    const double shared = each([&](double x) { extent += {x, x}; });
    if (shared == 0 || (centred && extent.low == extent.high)) return;
    unit_ = greater(power_of_two_below(extent.magnitude()), std::numeric_limits<double>::min());
    if (centred) {
      origin_ = extent.low / unit_;
      double sum = 0;
      each([&](double x) { sum += x / unit_ - origin_; });
      mean_ = sum / shared;
    }
    double squares = 0;
    each([&](double x) { squares += moved(x) * moved(x); });
    length_ = std::sqrt(squares);
  }

  double operator()(double x) const { return moved(x) / length_; }

 private:
  double moved(double x) const { return (x / unit_ - origin_) - mean_; }

  double unit_ = 1, origin_ = 0, mean_ = 0, length_ = not_a_number;
};

inline double cosine_with_gaps(const double* a, const double* b, size_t width, bool centred) {
  const UnitRow unit_a(a, b, width, centred), unit_b(b, a, width, centred);
  double dot = 0;
  const double shared =
      for_each_shared(a, b, width, [&](double x, double y) { dot += unit_a(x) * unit_b(y); });
  return shared == 0 ? not_a_number : from_cosine(dot, static_cast<double>(width));
}

}  // namespace multidendro::detail
