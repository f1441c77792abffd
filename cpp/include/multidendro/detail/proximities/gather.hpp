// Reading values that each miss the cache, with many requests under way at once.
#pragma once

#include "../base/basics.hpp"
#include "../base/simd.hpp"
#include "proximities.hpp"

namespace multidendro::detail {

inline constexpr size_t requests_ahead = 160;

// Asks for a stretch that is too short for the processor to notice and read ahead by itself.
template <class T>
void prefetch_stretch(const T* first, const T* last) {
  constexpr std::ptrdiff_t line = 64 / sizeof(T);
  for (std::ptrdiff_t at = 0; at <= last - first; at += line) prefetch(first + at);
}

// Fills a tile from address(row, column).
template <class Address>
void gather_scattered(Ids rows, Ids columns, Tile out, Address address) {
  const size_t width = columns.size();
  if (width == 0) return;
  // The cell to ask for lies this far on from the one being read.
  const size_t down = requests_ahead / width, along = requests_ahead % width;
  for (size_t i = 0; i < lesser(down + 1, rows.size()); ++i) {
    for (const Id column : columns.slice(0, i < down ? width : along)) {
      prefetch(address(rows[i], column));
    }
  }
  const auto copy = [=](Id row, Ids now, double* to, size_t later_row, Ids later) {
    if (later_row >= rows.size()) {
      for (const Id column : now) *to++ = static_cast<double>(*address(row, column));
      return;
    }
    const Id next = rows[later_row];
    for (size_t j = 0; j < now.size(); ++j) {
      prefetch(address(next, later[j]));
      to[j] = static_cast<double>(*address(row, now[j]));
    }
  };
  const size_t wrap = width - along;
  for (size_t i = 0; i < rows.size(); ++i) {
    copy(rows[i], columns.slice(0, wrap), out.row(i), i + down, columns.slice(along));
    copy(rows[i], columns.slice(wrap), out.row(i) + wrap, i + down + 1, columns);
  }
}

// Fills the cells of a tile that lie in the memory of their column, a column at a time. A column
// holds the rows with a smaller id if `Smaller`, else those with a larger; `cells_of(column)` gives
// a function from such a row to its address. Rows and columns must ascend.
template <bool Smaller, class CellsOf>
void gather_from_columns(Ids rows, Ids columns, Tile out, CellsOf cells_of) {
  if (rows.size() == 0) return;
  const size_t first = Smaller ? columns.count_below(rows[0] + 1) : 0;
  const size_t last = Smaller ? columns.size() : columns.count_below(rows[rows.size() - 1]);
  const auto for_each_cell = [&](size_t j, size_t& split, auto visit) MULTIDENDRO_INLINE {
    const Id column = columns[j];
    while (split < rows.size() && rows[split] < column + !Smaller) ++split;
    const auto address = cells_of(column);
    for (size_t i = Smaller ? 0 : split; i < (Smaller ? split : rows.size()); ++i) {
      visit(i, address(rows[i]));
    }
  };
  const auto request = [](size_t, const auto* cell) { prefetch(cell); };
  const size_t ahead = blocks_of(requests_ahead, rows.size());
  size_t split = 0, split_ahead = 0;
  for (size_t j = first; j < lesser(first + ahead, last); ++j)
    for_each_cell(j, split_ahead, request);
  for (size_t j = first; j < last; ++j) {
    if (j + ahead < last) for_each_cell(j + ahead, split_ahead, request);
    for_each_cell(j, split,
                  [&](size_t i, const auto* cell) { out.row(i)[j] = static_cast<double>(*cell); });
  }
}

}  // namespace multidendro::detail
