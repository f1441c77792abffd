// The metrics on numbers. One that vectorises says what a column adds to two running totals, and
// what the totals come to; missing cells are skipped, and sums scaled up for them as in R.
#pragma once

#include <cmath>

#include "../base/basics.hpp"
#include "../base/elementary.hpp"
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

inline constexpr double earth_radius = 6371.0088, half_turn = 3.141592653589793;

// The way over the surface, between points on the globe whose squared gap is that.
inline double arc_of(double square) {
  return 2 * earth_radius * std::asin(lesser(1.0, std::sqrt(square) / (2 * earth_radius)));
}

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

// Two rows of zeros are alike.
struct Ruzicka {
  MULTIDENDRO_INLINE Totals add(Totals sum, double x, double y, size_t) const {
    return {sum.first + std::abs(x - y), sum.second + greater(x, y)};
  }
  MULTIDENDRO_INLINE double finish(Totals sum, double share) const {
    return BrayCurtis().finish(sum, share);
  }
};

// For rows that add up to one.
struct JensenShannon {
  MULTIDENDRO_INLINE Totals add(Totals sum, double x, double y, size_t) const {
    const auto term = [both = x + y](double own) MULTIDENDRO_INLINE {
      return own > 1e-300 ? own * log_ratio(own + own, both) : 0.0;
    };
    return {sum.first + (term(x) + term(y)), 0};
  }
  MULTIDENDRO_INLINE double finish(Totals sum, double share) const {
    return std::sqrt(greater(sum.first, 0.0) / (2 * share));
  }
};

// Minkowski's sum, without its root. A whole power below 16 is multiplied out, which is exact on
// whole numbers and so keeps their ties.
template <bool Whole>
struct Powers {
  double p;

  MULTIDENDRO_INLINE Totals add(Totals sum, double x, double y, size_t) const {
    const double gap = std::abs(x - y);
    if constexpr (!Whole)
      return {sum.first + (gap > 0 ? scaled_exp(1, p * log_ratio(gap, 1)) : 0.0), 0};
    const auto bits = static_cast<int>(p);
    const double square = gap * gap, fourth = square * square;
    const auto by = [](int bit, double factor) MULTIDENDRO_INLINE {
      const std::uint64_t mask = 0 - std::uint64_t{bit != 0};
      return bit_cast<double>((bit_cast<std::uint64_t>(factor) & mask) |
                              (bit_cast<std::uint64_t>(1.0) & ~mask));
    };
    return {sum.first + (by(bits & 1, gap) * by(bits & 2, square)) *
                            (by(bits & 4, fourth) * by(bits & 8, fourth * fourth)),
            0};
  }
  MULTIDENDRO_INLINE double finish(Totals sum, double share) const { return sum.first / share; }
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
  const double* weights;

  MULTIDENDRO_INLINE Totals add(Totals sum, double x, double y, size_t column) const {
    const double least = asymmetric[column] ? 0.0 : -infinity;
    const double counts = x + y > least ? 1.0 : 0.0;
    return {sum.first + weights[column] * lesser(counts, std::abs(x - y)),
            sum.second + weights[column] * counts};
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

// The same bits for a metric with one plain sum, where wide rows are too few to fill panels: the
// terms are formed along the rows, and some pairs add theirs side by side.
inline constexpr size_t few_lanes = 6;

template <class Metric>
void measure_few(Metric metric, Cells<double> cells, Ids rows, Ids columns, Tile out,
                 Worker& worker) {
  for (size_t left = 0; left < columns.size(); left += few_lanes) {
    for (size_t i = 0; i < rows.size(); ++i) {
      vectorized([=, some = columns.slice(left, few_lanes), a = cells.row(rows[i])]()
                     MULTIDENDRO_INLINE {
                       constexpr size_t chunk = 64;
                       double terms[few_lanes][chunk], sums[few_lanes] = {};
                       for (size_t l = some.size(); l < few_lanes; ++l)
                         std::fill_n(terms[l], chunk, 0.0);
                       for (size_t start = 0; start < cells.width; start += chunk) {
                         const size_t count = lesser(chunk, cells.width - start);
                         for (size_t l = 0; l < some.size(); ++l) {
                           const double* b = cells.row(some[l]);
                           for (size_t k = 0; k < count; ++k)
                             terms[l][k] = metric.add({0, 0}, a[start + k], b[start + k], 0).first;
                         }
                         for (size_t k = 0; k < count; ++k) {
                           for (size_t l = 0; l < few_lanes; ++l) sums[l] += terms[l][k];
                         }
                       }
                       for (size_t l = 0; l < some.size(); ++l)
                         out.row(i)[left + l] = metric.finish({sums[l], 0}, 1);
                     });
    }
    worker.worked(2 * rows.size() * cells.width);
  }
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

// For values of any size: the plain sum of powers where that is safe, otherwise relative to the
// largest difference.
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

}  // namespace multidendro::detail
