// Points rounded to 16 bits, whose gaps come five times as fast as the true ones, and within a
// known slack of them. A screen only says which pairs to measure, so it changes no bit.
//
// The products of the whole numbers are exact. By the triangle inequality, a gap is off by no more
// than its two points were moved, and that is measured for each.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "../base/sums.hpp"
#include "proximities.hpp"

namespace multidendro::detail {

class Screen {
 public:
  // point(id, room) gives the coordinates. `least_slack` covers the rounding of the true gaps.
  template <class Point>
  Screen(size_t count, size_t width, Point point, double least_slack, Team& team)
      : blocks_(blocks_of(width, block)), rounded_(count) {
    cells_ = memory_.room<std::int16_t>(count * blocks_ * block);
    const std::vector<double> origin = middle(count, width, point);
    for_each_band(team, "screen", count, 3 * count * width, [&](Id id, Worker& worker) {
      double* y = worker.tile.room<double>(2 * width);
      const double* x = point(id, y + width);
      std::int16_t* q = cells_ + id * blocks_ * block;
      simd_for(width, [=, from = origin.data()](size_t k) { y[k] = x[k] - from[k]; });
      const auto length = [&](auto part) {
        return std::sqrt(strided_sum(width, [=](size_t k) { return part(k) * part(k); }));
      };
      // No sum of products can then overflow 32 bits.
      const double size = length([=](size_t k) { return y[k]; }),
                   unit = greater(size, 1e-140) / 32'000;
      std::fill(q + width, q + blocks_ * block, std::int16_t{0});
      simd_for(width, [=, scale = 1 / unit](size_t k) {
        q[k] = static_cast<std::int16_t>(
            static_cast<std::int32_t>(y[k] * scale + std::copysign(0.5, y[k])));
      });
      const double kept = length([=](size_t k) { return unit * q[k]; });
      const double moved = length([=](size_t k) { return y[k] - unit * q[k]; });
      const double lost =
          0x1p-20 * size + 0x1p-40 * length([=](size_t k) { return x[k]; }) + 1e-140;
      rounded_[id] = {unit, kept * kept, moved + lost + least_slack};
    });
  }

  size_t size() const { return rounded_.size(); }

  // The gap of two points is within the sum of their slacks of the root of what `read` gives.
  double slack(Id id) const { return rounded_[id].slack; }

  double largest_slack(Ids ids) const {
    double largest = 0;
    for (const Id id : ids) largest = greater(largest, slack(id));
    return largest;
  }

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const {
    constexpr size_t height = 2, breadth = 6;
    for (size_t left = 0; left < columns.size(); left += breadth) {
      vectorized([=, some = columns.slice(left, breadth), width = blocks_ * block, cells = cells_,
                  rounded = rounded_.data()]() MULTIDENDRO_INLINE {
        const std::int16_t* b[breadth];
        double units[breadth], squares[breadth];
        for (size_t j = 0; j < breadth; ++j) {
          const Id id = some[lesser(j, some.size() - 1)];
          b[j] = cells + id * width, units[j] = 2 * rounded[id].unit,
          squares[j] = rounded[id].square;
        }
        for (size_t top = 0; top < rows.size(); top += height) {
          const size_t at[height] = {top, lesser(top + 1, rows.size() - 1)};
          const std::int16_t* a[height] = {cells + rows[at[0]] * width,
                                           cells + rows[at[1]] * width};
          std::int32_t sums[height][breadth] = {};
          for (size_t k = 0; k < width; ++k) {
            for (size_t i = 0; i < height; ++i) {
              for (size_t j = 0; j < breadth; ++j) sums[i][j] += a[i][k] * b[j][k];
            }
          }
          for (size_t i = 0; i < height; ++i) {
            const Rounded own = rounded[rows[at[i]]];
            double gaps[breadth];
            for (size_t j = 0; j < breadth; ++j)
              gaps[j] = own.square + squares[j] - own.unit * units[j] * sums[i][j];
            double* to = out.row(at[i]) + left;
            some.size() == breadth ? std::copy_n(gaps, breadth, to)
                                   : std::copy_n(gaps, some.size(), to);
          }
        }
      });
      worker.worked(rows.size() * breadth * blocks_);
    }
  }

 private:
  static constexpr size_t block = 32;

  struct Rounded {
    double unit, square, slack;
  };

  // The slack of a point goes by its distance from here.
  template <class Point>
  static std::vector<double> middle(size_t count, size_t width, Point point) {
    constexpr size_t some = 31;
    std::vector<double> sample(some * width), origin(width);
    for (size_t i = 0; i < some; ++i) {
      const double* x = point(static_cast<Id>(i * count / some), origin.data());
      for (size_t k = 0; k < width; ++k) sample[k * some + i] = x[k];
    }
    for (size_t k = 0; k < width; ++k) {
      double* column = &sample[k * some];
      std::nth_element(column, column + some / 2, column + some);
      origin[k] = column[some / 2];
    }
    return origin;
  }

  size_t blocks_;
  Buffer memory_;
  std::int16_t* cells_;
  std::vector<Rounded> rounded_;
};

}  // namespace multidendro::detail
