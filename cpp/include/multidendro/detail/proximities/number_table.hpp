// Tables of numbers, in which NaN is a missing value.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "../../options.hpp"
#include "../base/require.hpp"
#include "angles.hpp"
#include "metrics.hpp"
#include "panels.hpp"
#include "proximities.hpp"

namespace multidendro::detail {

class NumberTable final : public Proximities {
 public:
  NumberTable(const double* cells, size_t rows, size_t width, Metric metric, double p)
      : Proximities(rows, work_of(metric, width, p)), cells_{cells, width}, metric_(metric), p_(p) {
    require(width >= 1, "the table has no columns");
    require(p > 0, "p must be above 0", p);
    if (metric == Metric::minkowski) {
      if (p == 1) metric_ = Metric::manhattan;
      if (p == 2) metric_ = Metric::euclidean;
      if (p == infinity) metric_ = Metric::maximum;
    }
    survey();
    if (metric == Metric::spearman) rank_rows();
    if (metric == Metric::jensenshannon) turn_into_shares();
    if (is_angle(metric)) normalise();
  }

  NumberTable(const NumberTable&) = delete;

  size_t width() const { return cells_.width; }
  const double* row(size_t i) const { return cells_.row(i); }
  Metric metric() const { return metric_; }

  // Whether nothing is missing, and no square of a difference can overflow or underflow.
  bool is_plain() const { return !has_gaps_ && !is_extreme_; }

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const override {
    const auto in_panels = [&](auto metric) {
      has_gaps_ ? measure_panels<true>(metric, cells_, rows, columns, out, worker)
                : measure_panels<false>(metric, cells_, rows, columns, out, worker);
    };
    const auto in_pairs = [&](auto measure) {
      for_each_pair(cells_, rows, columns, out, worker, measure);
    };
    switch (metric_) {
      case Metric::euclidean:
      case Metric::sqeuclidean:
        metric_ == Metric::euclidean ? in_panels(Squares<true>{}) : in_panels(Squares<false>{});
        if (is_extreme_) in_pairs([&](auto a, auto b, double& cell) { mend_squares(a, b, cell); });
        return;
      case Metric::manhattan:
        return in_panels(Manhattan{});
      case Metric::maximum:
        return in_panels(Maximum{});
      case Metric::canberra:
        return in_panels(Canberra{static_cast<double>(width())});
      case Metric::braycurtis:
        return in_panels(BrayCurtis{});
      case Metric::ruzicka:
        return in_panels(Ruzicka{});
      case Metric::jensenshannon:
        return in_panels(JensenShannon{});
      case Metric::minkowski:
        p_ < 16 && p_ == std::floor(p_) ? in_panels(Powers<true>{p_})
                                        : in_panels(Powers<false>{p_});
        return in_pairs([&](auto a, auto b, double& cell) {
          const bool is_safe = !is_extreme_ && cell > 1e-200 && cell < 1e200;
          cell = is_safe ? std::pow(cell, 1 / p_) : minkowski(a, b, width(), p_);
        });
      case Metric::cosine:
      case Metric::correlation:
      case Metric::spearman:
        return read_angles(rows, columns, out, worker);
    }
    throw std::invalid_argument("unknown metric");
  }

 private:
  static bool is_angle(Metric m) {
    return m == Metric::cosine || m == Metric::correlation || m == Metric::spearman;
  }

  static size_t work_of(Metric metric, size_t width, double p) {
    if (metric == Metric::minkowski && p != 1 && p != 2 && p != infinity) return 20 + 2 * width;
    return metric == Metric::jensenshannon ? 1 + 3 * width : 1 + width / 8;
  }

  void read_angles(Ids rows, Ids columns, Tile out, Worker& worker) const {
    const Cells<double> units{unit_rows_.data(), width()};
    const bool centred = metric_ != Metric::cosine, are_ranks = metric_ == Metric::spearman;
    if (!has_gaps_ || are_ranks) {
      measure_panels<false>(UnitCosine{static_cast<double>(width())}, units, rows, columns, out,
                            worker);
    } else {
      measure_angles(units, centred, rows, columns, out, worker);
    }
    for (size_t i = 0; has_gaps_ && i < rows.size(); ++i) {
      for_each_where(
          columns.size(), [cells = out.row(i)](size_t j) { return cells[j] != cells[j]; },
          [&](size_t j) { out.row(i)[j] = careful_angle(row(rows[i]), row(columns[j]), worker); });
    }
  }

  MULTIDENDRO_OUT_OF_LINE double careful_angle(const double* a, const double* b,
                                               Worker& worker) const {
    worker.worked(10 * width());
    if (metric_ != Metric::spearman)
      return cosine_with_gaps(a, b, width(), metric_ != Metric::cosine);
    return spearman_with_gaps(a, b, width(), worker.panel.room<double>(4 * width() + 4));
  }

  void rank_rows() {
    own_cells_.resize(items() * width());
    for (size_t i = 0; i < items(); ++i) rank_cells(row(i), width(), &own_cells_[i * width()]);
    cells_.first = own_cells_.data();
  }

  // A row of zeros has none, and becomes one of gaps.
  void turn_into_shares() {
    for (size_t i = 0; i < items(); ++i) {
      double largest = 0, sum = 0;
      for_each_shared(row(i), row(i), width(),
                      [&](double x, double) { largest = greater(largest, x); });
      for_each_shared(row(i), row(i), width(), [&](double x, double) { sum += x / largest; });
      has_gaps_ |= largest == 0;
      for (size_t k = 0; k < width(); ++k) own_cells_.push_back(row(i)[k] / largest / sum);
    }
    cells_.first = own_cells_.data();
  }

  void survey() {
    const bool is_for_amounts = metric_ == Metric::jensenshannon || metric_ == Metric::ruzicka;
    for (size_t at = 0; at < items() * width(); ++at) {
      const double size = std::abs(cells_.first[at]);
      if (is_for_amounts && cells_.first[at] < 0)
        require(false, "this metric takes no negative cells", cells_.first[at]);
      if (size <= 1e100 && (size >= 1e-100 || size == 0)) continue;
      if (size == infinity) {
        throw std::invalid_argument("the cell in row " + std::to_string(at / width()) +
                                    ", column " + std::to_string(at % width()) + " is infinite");
      }
      (std::isnan(size) ? has_gaps_ : is_extreme_) = true;
    }
  }

  void normalise() {
    unit_rows_.reserve(items() * width());
    for (size_t i = 0; i < items(); ++i) {
      const UnitRow unit(row(i), row(i), width(), metric_ != Metric::cosine);
      for (size_t k = 0; k < width(); ++k) unit_rows_.push_back(unit(row(i)[k]));
    }
  }

  // Measures again, with care, a pair whose squares may have left the range of doubles.
  void mend_squares(const double* a, const double* b, double& cell) const {
    if (cell > 1e-130 && cell < infinity) return;
    const double root = minkowski(a, b, width(), 2);
    cell = metric_ == Metric::euclidean ? root : root * root;
    if (metric_ == Metric::sqeuclidean && root > 0 && root < 1e-150) {
      throw std::range_error("the square of a distance of " + number_text(root) +
                             " underflows; multiply the data by a constant");
    }
  }

  Cells<double> cells_;
  Metric metric_;
  double p_;
  bool has_gaps_ = false;
  bool is_extreme_ = false;
  std::vector<double> own_cells_;  // ranks or shares, in place of the given cells
  std::vector<double> unit_rows_;
};

class GowerTable final : public Proximities {
 public:
  GowerTable(const double* cells, size_t rows, std::vector<unsigned char> asymmetric)
      : Proximities(rows, 1 + asymmetric.size() / 4),
        cells_{cells, asymmetric.size()},
        asymmetric_(std::move(asymmetric)) {}

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const override {
    measure_panels<false>(Gower{asymmetric_.data()}, cells_, rows, columns, out, worker);
  }

 private:
  Cells<double> cells_;
  std::vector<unsigned char> asymmetric_;
};

}  // namespace multidendro::detail
