#pragma once

#include <algorithm>
#include <cstdint>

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
    if (rows.size() == 1 && columns.is_run() && columns.size() > 0 && columns[0] > rows[0]) {
      return read_run(at(rows[0], columns[0]), columns.size(), out.cells);
    }
    if (rows.size() * columns.size() > 256 && ascending(rows) && ascending(columns)) {
      read_own_rows(rows, columns, out);
      read_other_rows(rows, columns, out);
      return;
    }
    gather_scattered(rows, columns, out, [this](Id row, Id other) {
      return row == other ? values_ : at(lesser(row, other), greater(row, other));
    });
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

  // Asks for what follows as well, which then arrives while the caller is busy with this stretch.
  void read_run(const Number* from, size_t count, double* to) const {
    constexpr size_t ahead = 2 * stretch_of_a_matrix;
    if (static_cast<size_t>(from - values_) + count + ahead <= pairs_of(items())) {
      prefetch_stretch(from + ahead, from + ahead + count - 1);
    }
    simd_for(count, [=](size_t j) { to[j] = static_cast<double>(from[j]); });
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
    gather_from_columns<false>(rows, columns, out, [this](Id leaf) {
      return [values = values_, origin = row_origin(items(), leaf)](Id later) {
        return values + (origin + later);
      };
    });
  }

  const Number* values_;
};

}  // namespace multidendro::detail
