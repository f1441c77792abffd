// Cosines and correlations where cells are missing, and correlations of ranks.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "../base/extent.hpp"
#include "metrics.hpp"

namespace multidendro::detail {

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
    scale_ =
        1 / greater(power_of_two_below(extent.magnitude()), std::numeric_limits<double>::min());
    if (centred) {
      origin_ = extent.low * scale_;
      double sum = 0;
      each([&](double x) { sum += x * scale_ - origin_; });
      mean_ = sum / shared;
    }
    double squares = 0;
    each([&](double x) { squares += moved(x) * moved(x); });
    shrink_ = squares > 0 ? 1 / std::sqrt(squares) : not_a_number;
  }

  double operator()(double x) const { return moved(x) * shrink_; }

 private:
  double moved(double x) const { return (x * scale_ - origin_) - mean_; }

  double scale_ = 1, origin_ = 0, mean_ = 0, shrink_ = not_a_number;
};

inline double cosine_with_gaps(const double* a, const double* b, size_t width, bool centred) {
  const UnitRow unit_a(a, b, width, centred), unit_b(b, a, width, centred);
  double dot = 0;
  const double shared =
      for_each_shared(a, b, width, [&](double x, double y) { dot += unit_a(x) * unit_b(y); });
  return shared == 0 ? not_a_number : from_cosine(dot, static_cast<double>(width));
}

// The same from the sums, over the shared columns, of rows that have unit length over their own.
// `share` is one over their number, or zero for a cosine. Gives NaN where those columns hold so
// little of a row, or the two are so alike, that digits are lost.
MULTIDENDRO_INLINE inline double angle_from_sums(double share, double x, double y, double xx,
                                                 double yy, double xy) {
  const double own = xx - x * x * share, other = yy - y * y * share;
  const double distance = 1 - (xy - x * y * share) / std::sqrt(own * other);
  const bool holds = (own > 0x1p-6) & (other > 0x1p-6) & (distance > 0x1p-12) & (share <= 1);
  return holds ? lesser(distance, 2.0) : not_a_number;
}

inline void measure_angles(Cells<double> units, bool centred, Ids rows, Ids columns, Tile out,
                           Worker& worker) {
  const auto kernel = [centred, width = units.width](const double* row, const double* panel,
                                                     double* results) MULTIDENDRO_INLINE {
    constexpr size_t some = lanes / 2;
    for (size_t start = 0; start < lanes; start += some) {
      double n[some], x1[some], y1[some], xx[some], yy[some], xy[some];
      MULTIDENDRO_KEEP_LOOP
      for (size_t l = 0; l < some; ++l) n[l] = x1[l] = y1[l] = xx[l] = yy[l] = xy[l] = 0;
      for (size_t k = 0; k < width; ++k) {
        const double x = row[k], square = x * x;
        if (x != x) continue;
        MULTIDENDRO_KEEP_LOOP
        for (size_t l = 0; l < some; ++l) {
          const double cell = panel[k * lanes + start + l];
          const double has = cell == cell ? 1.0 : 0.0, y = cell == cell ? cell : 0.0;
          n[l] += has, x1[l] += has * x, y1[l] += y;
          xx[l] += has * square, yy[l] += y * y, xy[l] += x * y;
        }
      }
      MULTIDENDRO_KEEP_LOOP
      for (size_t l = 0; l < some; ++l) {
        results[start + l] =
            angle_from_sums(centred ? 1 / n[l] : 0.0, x1[l], y1[l], xx[l], yy[l], xy[l]);
      }
    }
  };
  for_each_panel(units, rows, columns, out, worker, kernel);
}

// Writes the ranks of a row's cells, from 1 and with the mean for ties. Gaps stay.
inline void rank_cells(const double* row, size_t width, double* ranks) {
  std::vector<size_t> order;
  for (size_t k = 0; k < width; ++k) {
    ranks[k] = not_a_number;
    if (!std::isnan(row[k])) order.push_back(k);
  }
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return row[a] < row[b]; });
  for (size_t first = 0, last = 0; first < order.size(); first = last) {
    while (last < order.size() && row[order[last]] == row[order[first]]) ++last;
    for (size_t at = first; at < last; ++at)
      ranks[order[at]] = static_cast<double>(first + last + 1) / 2;
  }
}

// Two rows of ranks, ranked anew over the columns that they share, as in R. `room` has 4 (width +
// 1) cells. The sums are of whole numbers, and so exact.
inline double spearman_with_gaps(const double* a, const double* b, size_t width, double* room) {
  double *of_a = room, *of_b = room + 2 * width + 2;
  const auto place = [](double rank) { return static_cast<size_t>(2 * rank); };
  std::fill_n(room, 4 * width + 4, 0.0);
  const double shared =
      for_each_shared(a, b, width, [&](double x, double y) { ++of_a[place(x)], ++of_b[place(y)]; });
  for (double* counts : {of_a, of_b}) {
    double below = 0;
    for (size_t at = 0; at <= 2 * width; ++at) {
      const double count = std::exchange(counts[at], 2 * below + counts[at] - shared);
      below += count;
    }
  }
  double xx = 0, yy = 0, xy = 0;
  for_each_shared(a, b, width, [&](double x, double y) {
    const double u = of_a[place(x)], v = of_b[place(y)];
    xx += u * u, yy += v * v, xy += u * v;
  });
  return xx * yy == 0 ? not_a_number
                      : from_cosine(xy / std::sqrt(xx * yy), static_cast<double>(width));
}

}  // namespace multidendro::detail
