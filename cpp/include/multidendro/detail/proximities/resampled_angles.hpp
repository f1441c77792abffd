// Cosines or correlations under many resamplings of the columns at once, one in each vector lane.
//
// A resampling is how often it draws each column. A row's own sums are taken once, and a pair then
// needs only its products, less what the gaps of each hide of the other.
#pragma once

#include <array>
#include <vector>

#include "angles.hpp"

namespace multidendro::detail {

class ResampledAngles {
 public:
  // `counts` has `lanes` values for each column.
  ResampledAngles(Cells<double> cells, size_t rows, bool centred, const double* counts)
      : rows_(rows),
        width_(cells.width),
        centred_(centred),
        counts_(counts),
        gaps_(rows),
        totals_(rows) {
    for (size_t i = 0; i < rows; ++i) {
      const UnitRow unit(cells.row(i), cells.row(i), width_, centred);
      for (Id k = 0; k < width_; ++k) {
        const double cell = unit(cells.row(i)[k]);
        if (std::isnan(cell)) gaps_[i].push_back(k);
        units_.push_back(std::isnan(cell) ? 0 : cell);
        present_.push_back(std::isnan(cell) ? 0 : 1);
      }
      totals_[i] = moments(i, first_ids(width_));
    }
  }

  // Writes one condensed matrix for each lane, with NaN where digits may have been lost.
  void write(double* out, Worker& worker) const {
    size_t at = 0;
    for (size_t i = 0; i < rows_; ++i) {
      for (size_t j = i + 1; j < rows_; ++j, ++at) {
        const Lanes distances = measure(i, j);
        for (size_t l = 0; l < lanes; ++l) out[l * pairs_of(rows_) + at] = distances[l];
        worker.worked(4 * width_);
      }
    }
  }

 private:
  using Lanes = std::array<double, lanes>;

  struct Moments {
    Lanes count{}, sum{}, squares{};
  };

  Moments moments(size_t row, Ids columns) const {
    return vectorized([=, cells = &units_[row * width_], has = &present_[row * width_],
                       counts = counts_]() MULTIDENDRO_INLINE {
      double count[lanes] = {}, sum[lanes] = {}, squares[lanes] = {};
      for (const size_t k : columns) {
        const double x = cells[k], square = x * x, is_there = has[k];
        for (size_t l = 0; l < lanes; ++l) {
          const double times = counts[k * lanes + l];
          count[l] += times * is_there, sum[l] += times * x, squares[l] += times * square;
        }
      }
      Moments result;
      for (size_t l = 0; l < lanes; ++l)
        result.count[l] = count[l], result.sum[l] = sum[l], result.squares[l] = squares[l];
      return result;
    });
  }

  Lanes measure(size_t i, size_t j) const {
    const Moments x_hidden = moments(i, gaps_[j]), y_hidden = moments(j, gaps_[i]);
    const Moments &x = totals_[i], &y = totals_[j];
    return vectorized([&, a = &units_[i * width_], b = &units_[j * width_], counts = counts_,
                       width = width_, centred = centred_]() MULTIDENDRO_INLINE {
      double products[lanes] = {};
      for (size_t k = 0; k < width; ++k) {
        const double product = a[k] * b[k];
        for (size_t l = 0; l < lanes; ++l) products[l] += counts[k * lanes + l] * product;
      }
      Lanes result;
      for (size_t l = 0; l < lanes; ++l) {
        result[l] = angle_from_sums(centred ? 1 / (x.count[l] - x_hidden.count[l]) : 0.0,
                                    x.sum[l] - x_hidden.sum[l], y.sum[l] - y_hidden.sum[l],
                                    x.squares[l] - x_hidden.squares[l],
                                    y.squares[l] - y_hidden.squares[l], products[l]);
      }
      return result;
    });
  }

  size_t rows_, width_;
  bool centred_;
  const double* counts_;
  std::vector<double> units_, present_;  // zero in a gap
  std::vector<std::vector<Id>> gaps_;
  std::vector<Moments> totals_;
};

}  // namespace multidendro::detail
