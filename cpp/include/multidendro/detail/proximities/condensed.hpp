#pragma once

#include <algorithm>
#include <cstdint>
#include <type_traits>

#include "../base/basics.hpp"
#include "../base/simd.hpp"
#include "gather.hpp"
#include "proximities.hpp"

namespace multidendro::detail {

// The caller's condensed matrix, read where it lies.
template <class Number>
class Condensed final : public Proximities {
 public:
  Condensed(const Number* values, size_t items) : Proximities(items, 0), values_(values) {}

  void read(Ids rows, Ids columns, Tile out, Worker&) const override {
    if (rows.size() * columns.size() > 64 && ascending(rows) && ascending(columns)) {
      read_own_rows(rows, columns, out);
      read_other_rows(rows, columns, out);
      return;
    }
    gather_scattered(rows, columns, out, [this](Id row, Id other) {
      return row == other ? values_ : at(lesser(row, other), greater(row, other));
    });
  }

  const double* read_run(Id row, Ids columns, double* room, Worker&) const override {
    const Number* from = at(row, columns[0]);
    if constexpr (std::is_same_v<Number, double>) return from;
    simd_for(columns.size(), [=](size_t j) { room[j] = static_cast<double>(from[j]); });
    return room;
  }

  void expect_run(Id row, Ids columns) const override {
    if (columns.size() > 0)
      prefetch_stretch(at(row, columns[0]), at(row, columns[columns.size() - 1]));
  }

 private:
  const Number* at(size_t i, size_t j) const { return values_ + (row_origin(items(), i) + j); }

  static bool ascending(Ids ids) {
    return ids.size() < 2 || vectorized([=]() MULTIDENDRO_INLINE {
             std::uint32_t falls = 0;
             for (size_t i = 1; i < ids.size(); ++i) falls |= ids[i] <= ids[i - 1];
             return falls == 0;
           });
  }

  void read_own_rows(Ids rows, Ids columns, Tile out) const {
    for (size_t i = 0; i < rows.size(); ++i) {
      const size_t skip = columns.count_below(rows[i] + 1);
      if (skip > 0 && columns[skip - 1] == rows[i]) out.row(i)[skip - 1] = 0;
      const Ids later = columns.slice(skip);
      if (later.size() == 0) continue;
      double* to = out.row(i) + skip;
      const Id first = later[0];
      const Number* from = at(rows[i], first);
      const Id last = later[later.size() - 1];
      if (last - first == later.size() - 1) {
        if (i + 2 < rows.size() && rows[i + 2] < first) {
          prefetch_stretch(at(rows[i + 2], first), at(rows[i + 2], last));
        }
        simd_for(later.size(), [=](size_t j) { to[j] = static_cast<double>(from[j]); });
      } else {
        for (size_t j = 0; j < later.size(); ++j)
          to[j] = static_cast<double>(from[later[j] - first]);
      }
    }
  }

  void read_other_rows(Ids rows, Ids columns, Tile out) const {
    gather_from_columns<false>(rows, columns, out, [values = values_, n = items()](Id leaf) {
      return [values, origin = row_origin(n, leaf)](Id later) { return values + (origin + later); };
    });
  }

  const Number* values_;
};

}  // namespace multidendro::detail
