// Tables of numbers, in which NaN is a missing value.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "../../options.hpp"
#include "../base/require.hpp"
#include "metrics.hpp"
#include "panels.hpp"
#include "proximities.hpp"

namespace multidendro::detail {

class NumberTable final : public Proximities {
 public:
  NumberTable(const double* cells, size_t rows, size_t width, Metric metric, double p)
      : Proximities(rows, metric == Metric::minkowski ? 1 + 20 * width : 1 + width / 8),
        cells_{cells, width},
        metric_(metric),
        p_(p) {
    require(width >= 1, "the table has no columns");
    require(p > 0, "p must be above 0", p);
    if (metric == Metric::minkowski) {
      if (p == 1) metric_ = Metric::manhattan;
      if (p == 2) metric_ = Metric::euclidean;
      if (p == infinity) metric_ = Metric::maximum;
    }
    survey();
    if (!has_gaps_ && (metric == Metric::cosine || metric == Metric::correlation)) normalise();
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
      case Metric::minkowski:
        return in_pairs([&](auto a, auto b, double& cell) { cell = minkowski(a, b, width(), p_); });
      case Metric::cosine:
      case Metric::correlation:
        if (!has_gaps_) return in_panels(UnitCosine{static_cast<double>(width())});
        return in_pairs([&](auto a, auto b, double& cell) {
          cell = cosine_with_gaps(a, b, width(), metric_ == Metric::correlation);
        });
    }
    throw std::invalid_argument("unknown metric");
  }

 private:
  void survey() {
    for (size_t at = 0; at < items() * width(); ++at) {
      const double size = std::abs(cells_.first[at]);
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
      const UnitRow unit(row(i), row(i), width(), metric_ == Metric::correlation);
      for (size_t k = 0; k < width(); ++k) unit_rows_.push_back(unit(row(i)[k]));
    }
    cells_.first = unit_rows_.data();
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
