// Tables of numbers, in which NaN is a missing value.
#pragma once

#include <cmath>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "../../options.hpp"
#include "../base/require.hpp"
#include "angles.hpp"
#include "metrics.hpp"
#include "panels.hpp"
#include "proximities.hpp"
#include "screen.hpp"

namespace multidendro::detail {

// Up to this many columns, boxes leave out enough to make an index. Wider rows have screens.
inline constexpr size_t most_dimensions = 20;

// Wide rows are kept only as they were given, and turned into points as they are read.
class NumberTable final : public Proximities {
 public:
  template <class Number>
  NumberTable(const Number* cells, size_t rows, size_t width, Metric metric, double p)
      : Proximities(rows, work_of(metric, width, p)),
        cells_{nullptr, width},
        metric_(metric),
        p_(p) {
    require(width >= 1, "the table has no columns");
    require(p > 0, "p must be above 0", p);
    if (metric == Metric::minkowski) {
      if (p == 1) metric_ = Metric::manhattan;
      if (p == 2) metric_ = Metric::euclidean;
      if (p == infinity) metric_ = Metric::maximum;
    }
    survey(cells);
    const bool keeps_points = !is_wide() || metric == Metric::spearman ||
                              metric == Metric::jensenshannon || (is_angle() && has_gaps_);
    if constexpr (std::is_same_v<Number, double>) {
      cells_.first = cells;
    } else if (keeps_points) {
      own({cells, cells + rows * width});
    } else {
      floats_ = cells;
    }
    if (metric == Metric::spearman) rank_rows();
    if (metric == Metric::jensenshannon) turn_into_shares();
    if (metric == Metric::haversine) put_on_the_globe();
    if (is_angle()) normalise(keeps_points);
  }

  NumberTable(const NumberTable&) = delete;

  // The points of a table that can be indexed, in another order.
  NumberTable(const NumberTable& table, Ids order)
      : Proximities(order.size(), table.work(1) - 1),
        cells_{nullptr, table.width()},
        metric_(table.metric_),
        p_(2) {
    auto cells = on_huge_pages<double>(0, order.size() * width());
    for (const Id id : order) cells.insert(cells.end(), table.row(id), table.row(id) + width());
    own(std::move(cells));
  }

  size_t width() const { return cells_.width; }
  bool is_wide() const { return width() > most_dimensions; }
  Metric metric() const { return metric_; }

  bool is_angle() const {
    return metric_ == Metric::cosine || metric_ == Metric::correlation ||
           metric_ == Metric::spearman;
  }

  // Whether nothing is missing, and no square of a difference can overflow or underflow.
  bool is_plain() const { return !has_gaps_ && !is_extreme_; }

  double cell(size_t i, size_t k) const { return floats_ ? floats_[i * width() + k] : row(i)[k]; }

  // Not of a wide table, which may have no doubles.
  const double* row(size_t i) const { return cells_.row(i); }

  // A row as it is measured, which for an angle has unit length. It may be written to `room`.
  const double* point(size_t i, double* room) const {
    if (!is_loaded()) return is_angle() ? &unit_rows_[i * width()] : row(i);
    const auto load = [&](const auto* from) {
      if (!is_angle()) return simd_for(width(), [=](size_t k) { room[k] = from[k]; });
      simd_for(width(), [=, unit = units_[i]](size_t k) { room[k] = unit(from[k]); });
    };
    floats_ ? load(floats_ + i * width()) : load(row(i));
    return room;
  }

  // Whether the rows are wide, and every distance follows from the gap between two points.
  bool has_screen() const {
    const bool is_gap = metric_ == Metric::euclidean || metric_ == Metric::sqeuclidean;
    return is_wide() && is_plain() && (is_gap || (is_angle() && has_directions_));
  }

  // For such a table: the squared gap at a distance, and how far rounding may move its root.
  double square_at(double distance) const {
    return is_angle()                     ? 2 * distance
           : metric_ == Metric::euclidean ? distance * distance
                                          : distance;
  }

  // No squared gap is larger. Angles lose their digits sooner, and are taken to be wider.
  double scale_of_squares() const {
    return is_angle() ? 0x1p10 : 4 * static_cast<double>(width()) * largest_ * largest_;
  }

  double least_slack() const {
    return is_angle() ? std::sqrt(4 * static_cast<double>(width() + 4) * epsilon) : 0;
  }

  const Screen& screen(Team& team) const {
    const std::lock_guard<std::mutex> lock(screening_);
    const auto load = [&](Id id, double* room) { return point(id, room); };
    return screen_ ? *screen_ : screen_.emplace(items(), width(), load, least_slack(), team);
  }

  // Stands in for the census of a screened pass.
  Census screened_bounds() const {
    const double square = scale_of_squares();
    const double most = is_angle() ? 2 : metric_ == Metric::euclidean ? std::sqrt(square) : square;
    Census census = take_census(&most, 1);
    census.extent.low = 0, census.least = 1e-140;
    return census;
  }

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const override {
    if (!is_loaded()) return measure({point(0, nullptr), width()}, rows, columns, out, worker);
    const size_t height = lesser(rows.size(), std::clamp<size_t>((1 << 18) / width(), 32, 256));
    const size_t breadth = are_few(rows, columns) ? few_lanes : lanes;
    double* room = worker.loaded.room<double>((height + breadth) * width());
    static const std::vector<Id> places = first_ids(256 + lanes);
    const auto load = [&](Ids some, size_t first) {
      for (size_t i = 0; i < some.size(); ++i) point(some[i], room + (first + i) * width());
      return Ids(places).slice(first, some.size());
    };
    for (size_t top = 0; top < rows.size(); top += height) {
      const Ids band = load(rows.slice(top, height), 0);
      for (size_t left = 0; left < columns.size(); left += breadth) {
        const Ids some = load(columns.slice(left, breadth), height);
        measure({room, width()}, band, some, {out.row(top) + left, out.stride}, worker);
      }
    }
  }

 private:
  bool is_loaded() const { return floats_ || !units_.empty(); }

  bool are_few(Ids rows, Ids columns) const {
    const bool has_one_sum =
        is_angle() || metric_ == Metric::euclidean || metric_ == Metric::sqeuclidean;
    return has_one_sum && is_wide() && !has_gaps_ &&
           3 * rows.size() * (columns.size() + 2) <
               blocks_of(columns.size(), lanes) * lanes * (rows.size() + 5);
  }

  void measure(Cells<double> points, Ids rows, Ids columns, Tile out, Worker& worker) const {
    const auto in_panels = [&](auto metric) {
      has_gaps_ ? measure_panels<true>(metric, points, rows, columns, out, worker)
                : measure_panels<false>(metric, points, rows, columns, out, worker);
    };
    const auto in_pairs = [&](auto measure) {
      for_each_pair(points, rows, columns, out, worker, measure);
    };
    const auto with_one_sum = [&](auto metric) {
      are_few(rows, columns) ? measure_few(metric, points, rows, columns, out, worker)
                             : in_panels(metric);
    };
    switch (metric_) {
      case Metric::euclidean:
      case Metric::sqeuclidean:
        metric_ == Metric::euclidean ? with_one_sum(Squares<true>{})
                                     : with_one_sum(Squares<false>{});
        if (is_extreme_) in_pairs([&](auto a, auto b, double& cell) { mend_squares(a, b, cell); });
        return;
      case Metric::haversine:
        in_panels(Squares<false>{});
        return in_pairs([](auto, auto, double& cell) { cell = arc_of(cell); });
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
        return read_angles(points, rows, columns, out, worker);
    }
    throw std::invalid_argument("unknown metric");
  }

  static size_t work_of(Metric metric, size_t width, double p) {
    if (metric == Metric::minkowski && p != 1 && p != 2 && p != infinity) return 20 + 2 * width;
    if (metric == Metric::haversine) return 12;
    return metric == Metric::jensenshannon ? 1 + 3 * width : 1 + width / 8;
  }

  void read_angles(Cells<double> units, Ids rows, Ids columns, Tile out, Worker& worker) const {
    const bool centred = metric_ != Metric::cosine, are_ranks = metric_ == Metric::spearman;
    if (are_few(rows, columns)) {
      measure_few(UnitCosine{static_cast<double>(width())}, units, rows, columns, out, worker);
    } else if (!has_gaps_ || are_ranks) {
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

  void own(std::vector<double> cells) { cells_.first = (own_cells_ = std::move(cells)).data(); }

  void rank_rows() {
    std::vector<double> ranks(items() * width());
    for (size_t i = 0; i < items(); ++i) rank_cells(row(i), width(), &ranks[i * width()]);
    own(std::move(ranks));
  }

  void put_on_the_globe() {
    require(width() == 2 && !has_gaps_, "haversine needs a latitude and a longitude in each row");
    std::vector<double> points;
    for (size_t i = 0; i < items(); ++i) {
      const double north = row(i)[0], east = row(i)[1];
      require(std::abs(north) <= 90, "a latitude must be from -90 to 90", north);
      require(east >= -180 && east <= 360, "a longitude must be from -180 to 360", east);
      // So that each place has one point, also at the poles and on the date line.
      const double turn = (east >= 180 ? east - 360 : east) * (half_turn / 180);
      const double ring = earth_radius * std::sin((90 - std::abs(north)) * (half_turn / 180));
      points.insert(points.end(), {ring * std::cos(turn), ring * std::sin(turn),
                                   earth_radius * std::sin(north * (half_turn / 180))});
    }
    cells_.width = 3, is_extreme_ = false;
    own(std::move(points));
  }

  // A row of zeros has none, and becomes one of gaps.
  void turn_into_shares() {
    std::vector<double> shares;
    for (size_t i = 0; i < items(); ++i) {
      double largest = 0, sum = 0;
      for_each_shared(row(i), row(i), width(),
                      [&](double x, double) { largest = greater(largest, x); });
      for_each_shared(row(i), row(i), width(), [&](double x, double) { sum += x / largest; });
      has_gaps_ |= largest == 0;
      for (size_t k = 0; k < width(); ++k) shares.push_back(row(i)[k] / largest / sum);
    }
    own(std::move(shares));
  }

  template <class Number>
  void survey(const Number* cells) {
    const bool is_for_amounts = metric_ == Metric::jensenshannon || metric_ == Metric::ruzicka;
    for (size_t at = 0; at < items() * width(); ++at) {
      const double value = cells[at], size = std::abs(value);
      if (is_for_amounts && value < 0) require(false, "this metric takes no negative cells", value);
      if (size > largest_) largest_ = size;
      if (size <= 1e100 && (size >= 1e-100 || size == 0)) continue;
      if (size == infinity) {
        throw std::invalid_argument("the cell in row " + std::to_string(at / width()) +
                                    ", column " + std::to_string(at % width()) + " is infinite");
      }
      (std::isnan(size) ? has_gaps_ : is_extreme_) = true;
    }
  }

  void normalise(bool keeps_points) {
    std::vector<double> cells(width());
    unit_rows_.reserve(keeps_points ? items() * width() : 0);
    for (size_t i = 0; i < items(); ++i) {
      for (size_t k = 0; k < width(); ++k) cells[k] = cell(i, k);
      const UnitRow unit(cells.data(), cells.data(), width(), metric_ != Metric::cosine);
      has_directions_ &= !std::isnan(unit(0));
      if (!keeps_points) units_.push_back(unit);
      for (size_t k = 0; keeps_points && k < width(); ++k) unit_rows_.push_back(unit(cells[k]));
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
  bool has_directions_ = true;
  double largest_ = 0;             // of the cells, in size
  const float* floats_ = nullptr;  // in place of the cells
  std::vector<double> own_cells_;  // doubles, ranks or shares, in place of the given cells
  std::vector<double> unit_rows_;
  std::vector<UnitRow> units_;  // in place of those
  mutable std::mutex screening_;
  mutable std::optional<Screen> screen_;
};

inline const NumberTable* with_screen(const Proximities& source) {
  const auto* table = dynamic_cast<const NumberTable*>(&source);
  return table && table->has_screen() ? table : nullptr;
}

class GowerTable final : public Proximities {
 public:
  GowerTable(const double* cells, size_t rows, std::vector<unsigned char> asymmetric,
             std::vector<double> weights = {})
      : Proximities(rows, 1 + asymmetric.size() / 4),
        cells_{cells, asymmetric.size()},
        asymmetric_(std::move(asymmetric)),
        weights_(std::move(weights)) {
    weights_.resize(asymmetric_.size(), 1);
  }

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const override {
    measure_panels<false>(Gower{asymmetric_.data(), weights_.data()}, cells_, rows, columns, out,
                          worker);
  }

 private:
  Cells<double> cells_;
  std::vector<unsigned char> asymmetric_;
  std::vector<double> weights_;
};

}  // namespace multidendro::detail
