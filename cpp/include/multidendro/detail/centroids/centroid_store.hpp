// The store for Ward, centroid and median linkage on Euclidean data. It keeps a point for each
// cluster and no distances. A cluster's row is the slots before its own.
#pragma once

#include <vector>

#include "../base/sums.hpp"
#include "../loop/agglomerate.hpp"
#include "../loop/child_distances.hpp"
#include "../proximities/number_table.hpp"
#include "centroids.hpp"

namespace multidendro::detail {

class CentroidStore final : public Store {
 public:
  CentroidStore(const NumberTable& table, bool ward, const Clusters& clusters, Team& team)
      : dimensions_(table.width()),
        ward_(ward),
        clusters_(clusters),
        team_(team),
        points_(dimensions_, ward),
        ids_(first_ids(table.items())),
        slots_(ids_),
        queries_(team.size()) {
    points_.reserve(ids_.size() + ids_.size() / 8 + 1);
    points_.resize(ids_.size());
    Point point{{}, std::vector<double>(dimensions_)};
    for (const Id leaf : ids_) {
      point.head.assign(table.row(leaf), table.row(leaf) + dimensions_);
      point.weight = clusters.weight(leaf);
      points_.set(leaf, point);
    }
  }

  size_t scan_work() const override { return clusters_.count(); }

  void first_scan(Nearest* nearest) override {
    team_.begin_stage("nearest neighbours", pairs_of(ids_.size()));
    scan_rows(0, nearest, /*is_stage=*/true);
  }

  void scan(Id owner, Worker& worker, const Visit& visit) const override {
    Point& from = query(worker);
    points_.get(slots_[owner], from);
    for (size_t left = 0; left < slots_[owner]; left += width) {
      scan_block(from, left, slots_[owner], worker, visit);
    }
  }

  std::vector<Fusion> merge(const Groups& groups, Nearest* nearest, const Forecast&) override {
    std::vector<Fusion> fusions =
        ChildDistances<CentroidStore>(*this, clusters_, groups, team_).fusions(mean_);
    const Id first_node = clusters_.next_id() - static_cast<Id>(groups.size());
    std::vector<Point> made;
    for (size_t g = 0; g < groups.size(); ++g) {
      made.push_back(centroid(groups[g], clusters_.weight(first_node + static_cast<Id>(g))));
      for (const Id child : groups[g]) points_.remove(slots_[child]);
    }
    if (ids_.size() + groups.size() > clusters_.count() * 9 / 8) compact();

    const size_t first = ids_.size();
    points_.resize(first + groups.size());
    for (size_t g = 0; g < groups.size(); ++g) {
      slots_.push_back(static_cast<Id>(first + g));
      ids_.push_back(first_node + static_cast<Id>(g));
      points_.set(first + g, made[g]);
    }
    groups.size() == 1 ? scan_in_parts(made[0], *nearest) : scan_rows(first, nearest, false);
    return fusions;
  }

  // The distances between any clusters of the step that is being merged.
  void read(Ids rows, Ids columns, Tile out, Worker& worker) const {
    Centroids packed(dimensions_, ward_);
    packed.resize(columns.size());
    Point& point = query(worker);
    for (size_t j = 0; j < columns.size(); ++j) {
      points_.get(slots_[columns[j]], point);
      packed.set(j, point);
    }
    double* padded = worker.panel.room<double>(columns.size() + lanes);
    for (size_t i = 0; i < rows.size(); ++i) {
      points_.get(slots_[rows[i]], point);
      packed.measure(point, 0, columns.size(), padded);
      std::copy_n(padded, columns.size(), out.row(i));
      worker.worked(work(columns.size()));
    }
  }

 private:
  static constexpr size_t width = 512, band = 32;

  struct alignas(64) Query {
    Point point;
    Nearest nearest;
  };

  Point& query(const Worker& worker) const { return queries_[worker.index].point; }
  size_t work(size_t pairs) const { return pairs * (1 + dimensions_ / 8); }

  template <class Show>
  void scan_block(const Point& from, size_t left, size_t end, Worker& worker, Show show) const {
    const size_t count = lesser(width, end - left);
    double* distances = worker.tile.room<double>(width);
    points_.measure(from, left, count, distances);
    show(distances, Ids(ids_).slice(left, count));
    worker.worked(work(count));
  }

  static auto offer_to(Nearest& nearest) {
    return [&nearest](const double* distances, Ids ids) { nearest.offer(distances, ids); };
  }

  // Makes the lists of the slots from `first` on, a band of them against a block in the cache.
  void scan_rows(size_t first, Nearest* nearest, bool is_stage) {
    const size_t count = ids_.size() - first;
    team_.run(blocks_of(count, band), work(count * ids_.size()), [&](size_t task, Worker& worker) {
      const size_t top = first + task * band, bottom = lesser(top + band, ids_.size());
      std::vector<Point> from(bottom - top);
      for (size_t slot = top; slot < bottom; ++slot) points_.get(slot, from[slot - top]);
      for (size_t left = 0; left < bottom; left += width) {
        for (size_t slot = greater(top, left + 1); slot < bottom; ++slot) {
          scan_block(from[slot - top], left, slot, worker, offer_to(nearest[slot - first]));
        }
      }
      if (is_stage) team_.advance(pairs_of(bottom) - pairs_of(top));
    });
  }

  // Makes the list of the last slot, with all threads on its one row.
  void scan_in_parts(const Point& from, Nearest& nearest) {
    const size_t end = ids_.size() - 1, part = 2 * width;
    team_.run(blocks_of(end, part), work(end), [&](size_t task, Worker& worker) {
      for (size_t left = task * part; left < lesser(end, (task + 1) * part); left += width) {
        scan_block(from, left, end, worker, offer_to(queries_[worker.index].nearest));
      }
    });
    for (Query& share : queries_) nearest.offer(std::exchange(share.nearest, {}));
  }

  Point centroid(Ids children, double weight) const {
    const double total = clusters_.side(children).weight;
    const auto mean = [&](auto value) {
      const auto term = [&](size_t i) {
        return clusters_.weight(children[i]) * value(slots_[children[i]]);
      };
      return order_free_sum(children.size(), term) / total;
    };
    Point made{{}, {}, weight, 0};
    for (size_t k = 0; k < dimensions_; ++k) {
      double anchor = infinity;
      for (const Id child : children) anchor = lesser(anchor, points_.head(slots_[child], k));
      const auto offset = [&](Id slot) {
        return (points_.head(slot, k) - anchor) + points_.tail(slot, k);
      };
      const double shift = mean(offset);
      made.spread += mean([&](Id slot) { return (offset(slot) - shift) * (offset(slot) - shift); });
      // Knuth's two-sum: the tail is exactly what rounding took from the head.
      const double head = anchor + shift, moved = head - anchor;
      made.head.push_back(head);
      made.tail.push_back((anchor - (head - moved)) + (shift - moved));
    }
    return made;
  }

  void compact() {
    Point& point = query(team_.caller());
    Id kept = 0;
    for (size_t slot = 0; slot < ids_.size(); ++slot) {
      const Id id = ids_[slot];
      if (!clusters_.is_live(id)) continue;
      points_.get(slot, point);
      points_.set(kept, point);
      ids_[kept] = id;
      slots_[id] = kept++;
    }
    ids_.resize(kept);
    points_.resize(kept);
  }

  size_t dimensions_;
  bool ward_;
  const Clusters& clusters_;
  Team& team_;
  SummationOf<Average> mean_{Average{}};
  Centroids points_;
  std::vector<Id> ids_;    // of each slot, ascending
  std::vector<Id> slots_;  // of each live cluster
  mutable std::vector<Query> queries_;
};

}  // namespace multidendro::detail
