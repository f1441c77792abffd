// Some rows of a table in the order of the index, and whether that is worth having.
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "../loop/costs.hpp"
#include "../loop/nearest.hpp"
#include "../proximities/number_table.hpp"
#include "boxes.hpp"

namespace multidendro::detail {

using Coordinates = std::array<double, most_dimensions>;

class PointIndex {
 public:
  PointIndex(const NumberTable& table, Ids rows, Team* team)
      : table_(table),
        dimensions_(table.width()),
        norm_(*norm_of(table.metric())),
        count_(rows.size()),
        rows_(spatial_order(
            count_, dimensions_, [&](Id at, size_t k) { return table.row(rows[at])[k]; }, team)),
        boxes_(count_, dimensions_, norm_),
        panels_(boxes_.buckets() * bucket * dimensions_) {
    for (Id& row : rows_) row = rows[row];
    rows_.resize(boxes_.buckets() * bucket, rows_.back());
    for (size_t slot = 0; slot < rows_.size(); ++slot) {
      const double* cells = table.row(rows_[slot]);
      for (size_t k = 0; k < dimensions_; ++k) panels_[cell(slot, k)] = cells[k];
      boxes_.cover(slot / bucket, {cells, cells});
    }
  }

  static std::optional<Norm> norm_of(Metric metric) {
    if (metric == Metric::euclidean || metric == Metric::sqeuclidean || metric == Metric::haversine)
      return Norm::squares;
    if (metric == Metric::manhattan) return Norm::sum;
    return metric == Metric::maximum ? std::optional(Norm::largest) : std::nullopt;
  }

  const NumberTable& table() const { return table_; }
  const Boxes& boxes() const { return boxes_; }
  size_t count() const { return count_; }
  Id row(size_t slot) const { return rows_[slot]; }

  // The last bucket is filled up with copies of its last point, which these leave out.
  Ids rows_of(size_t node) const { return Ids(rows_.data(), count_).slice(node * bucket, bucket); }

  Coordinates point(size_t slot) const {
    Coordinates cells;
    for (size_t k = 0; k < dimensions_; ++k) cells[k] = panels_[cell(slot, k)];
    return cells;
  }

  // The totals between a point and those of a bucket.
  void measure(const double* from, size_t node, double* out) const {
    add_gaps<bucket>(norm_, dimensions_, out,
                     [from, panel = &panels_[cell(node * bucket, 0)]](size_t k, size_t l)
                         MULTIDENDRO_INLINE { return std::abs(from[k] - panel[k * bucket + l]); });
  }

  double total(Id row, Id other) const {
    double sum = 0;
    for (size_t k = 0; k < dimensions_; ++k) {
      const double gap = std::abs(table_.row(row)[k] - table_.row(other)[k]);
      sum =
          norm_ == Norm::largest ? greater(sum, gap) : sum + (norm_ == Norm::sum ? gap : gap * gap);
    }
    return sum;
  }

  // It has the bits that the table gives.
  double distance(double total) const {
    if (table_.metric() == Metric::haversine) return arc_of(total);
    return table_.metric() == Metric::euclidean ? std::sqrt(total) : total;
  }

  // Calls visit(totals, bucket) for each bucket that may hold a point below `limit`.
  template <class Visit>
  void search_near(const double* from, const double& limit, Visit visit,
                   size_t first = Boxes::no_bucket) const {
    boxes_.search(
        limit, [&](Siblings boxes, double* out) { boxes_.least({from, from}, boxes, out); },
        [&](size_t node) {
          double totals[bucket];
          measure(from, node, totals);
          visit(totals, node);
        },
        first);
  }

  // Calls raise(row, other row, total) for each pair whose total is above the floor, and takes what
  // it returns as the new floor. Returns the last.
  template <class Raise>
  double search_far_pairs(double floor, Worker& worker, Raise raise) const {
    double limit = -floor;
    for (size_t slot = 0; slot < count_; ++slot) {
      const Coordinates from = point(slot);
      boxes_.search(
          limit,
          [&](Siblings boxes, double* out) { boxes_.most({from.data(), from.data()}, boxes, out); },
          [&](size_t node) {
            double totals[bucket];
            measure(from.data(), node, totals);
            for (size_t l = 0; l < rows_of(node).size(); ++l) {
              if (totals[l] > -limit)
                limit = lesser(limit, -raise(row(slot), row(node * bucket + l), totals[l]));
            }
            worker.worked(50);
          });
      worker.worked(20);
    }
    return -limit;
  }

  // The share of the buckets that a search for a few neighbours opens, by a trial.
  double share_opened() const {
    constexpr size_t trials = 32;
    size_t opened = 0;
    for (size_t trial = 0; trial < trials; ++trial) {
      const size_t slot = count_ * (2 * trial + 1) / (2 * trials);
      Nearest nearest;
      double limit = infinity;
      const auto visit = [&](const double* totals, size_t node) {
        nearest.offer(totals, rows_of(node));
        limit = nearest.limit();
        ++opened;
      };
      search_near(point(slot).data(), limit, visit, slot / bucket);
    }
    return static_cast<double>(opened) / static_cast<double>(trials * boxes_.buckets());
  }

 private:
  size_t cell(size_t slot, size_t k) const {
    return (slot / bucket * dimensions_ + k) * bucket + slot % bucket;
  }

  const NumberTable& table_;
  size_t dimensions_;
  Norm norm_;
  size_t count_;
  std::vector<Id> rows_;  // of each slot
  Boxes boxes_;
  std::vector<double> panels_;
};

inline bool can_be_indexed(const Proximities& source) {
  const auto* table = dynamic_cast<const NumberTable*>(&source);
  return table && table->is_plain() && PointIndex::norm_of(table->metric()) && !table->is_wide();
}

// The index of all items, if they can have one and it pays. No result depends on that.
inline std::optional<PointIndex> index_of(const Proximities& source, const Costs& costs,
                                          Team& team) {
  if (!can_be_indexed(source) || source.items() < costs.least_indexed) return {};
  PointIndex index(static_cast<const NumberTable&>(source), first_ids(source.items()), &team);
  if (index.share_opened() > costs.most_opened) return {};
  return index;
}

}  // namespace multidendro::detail
