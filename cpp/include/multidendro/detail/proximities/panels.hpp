// Measuring rows of a table against each other, a panel of them at a time.
//
// A panel holds some rows turned on their side, so that each vector lane has one pair and adds up
// its columns from first to last. The result is then that of a plain loop, at any vector width.
#pragma once

#include <algorithm>
#include <cstring>

#include "../base/basics.hpp"
#include "../base/simd.hpp"
#include "proximities.hpp"

namespace multidendro::detail {

template <class Cell>
struct Cells {
  const Cell* first;
  size_t width;

  const Cell* row(size_t i) const { return first + i * width; }
};

template <size_t Lanes, class Cell>
void pack_panel(Cells<Cell> cells, Ids packed, Cell* panel) {
  if (packed.size() < Lanes) std::fill_n(panel, cells.width * Lanes, Cell{});
  for (size_t start = 0; start < cells.width; start += 64) {
    const size_t stop = lesser(cells.width, start + 64);
    size_t l = 0;
    if constexpr (sizeof(Cell) < 4) {
      // Narrow cells of several rows are interleaved first, and then stored a word at a time.
      constexpr size_t some = 8;
      for (; stop - start == 64 && l + some <= packed.size(); l += some) {
        Cell block[some][64], woven[64][some];
        for (size_t i = 0; i < some; ++i)
          std::memcpy(block[i], cells.row(packed[l + i]) + start, sizeof block[i]);
        for (size_t k = 0; k < 64; ++k) {
          for (size_t i = 0; i < some; ++i) woven[k][i] = block[i][k];
        }
        for (size_t k = 0; k < 64; ++k)
          std::memcpy(panel + (start + k) * Lanes + l, woven[k], sizeof woven[k]);
      }
    }
    for (; l < packed.size(); ++l) {
      const Cell* from = cells.row(packed[l]);
      for (size_t k = start; k < stop; ++k) panel[k * Lanes + l] = from[k];
    }
  }
}

// Calls kernel(row, panel, results) to fill in `Lanes` results, and then finish(cell, result) for
// the tile's cell of each.
template <size_t Lanes, class Result, class Cell, class Kernel, class Finish>
void for_each_panel(Cells<Cell> cells, Ids rows, Ids columns, Tile out, Worker& worker,
                    Kernel kernel, Finish finish) {
  Cell* panel = worker.panel.room<Cell>(cells.width * Lanes);
  const size_t band = 1 + 4096 / (cells.width + 1);
  for (size_t left = 0; left < columns.size(); left += Lanes) {
    const Ids packed = columns.slice(left, Lanes);
    pack_panel<Lanes>(cells, packed, panel);
    for (size_t top = 0; top < rows.size(); top += band) {
      const size_t bottom = lesser(rows.size(), top + band);
      vectorized([=]() MULTIDENDRO_INLINE {
        for (size_t i = top; i < bottom; ++i) {
          Result results[Lanes];
          kernel(cells.row(rows[i]), static_cast<const Cell*>(panel), results);
          double* to = out.row(i) + left;
          for (size_t l = 0; l < packed.size(); ++l) finish(to[l], results[l]);
        }
      });
      worker.worked(4 * (bottom - top) * cells.width);
    }
  }
}

template <class Cell, class Kernel>
void for_each_panel(Cells<Cell> cells, Ids rows, Ids columns, Tile out, Worker& worker,
                    Kernel kernel) {
  for_each_panel<lanes, double>(cells, rows, columns, out, worker, kernel,
                                [](double& cell, double result) { cell = result; });
}

// For what does not suit a panel: calls measure(row, other row, the tile's cell).
template <class Cell, class Measure>
void for_each_pair(Cells<Cell> cells, Ids rows, Ids columns, Tile out, Worker& worker,
                   Measure measure) {
  for (size_t i = 0; i < rows.size(); ++i) {
    for (size_t j = 0; j < columns.size(); ++j) {
      measure(cells.row(rows[i]), cells.row(columns[j]), out.row(i)[j]);
      worker.worked(4 * cells.width);
    }
  }
}

}  // namespace multidendro::detail
