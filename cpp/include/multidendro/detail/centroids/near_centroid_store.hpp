// The store for Ward, centroid and median linkage in few dimensions: centroids in a spatial index.
//
// A node takes the slot of a child, and widens its box. The index is built anew once a good part
// of the slots are empty. A cluster's row holds all the others.
#pragma once

#include <optional>
#include <vector>

#include "../loop/store.hpp"
#include "../spatial/boxes.hpp"
#include "live_centroids.hpp"

namespace multidendro::detail {

class NearCentroidStore final : public Store {
 public:
  NearCentroidStore(LiveCentroids& live, bool merges_copies, const Clusters& clusters, Team& team)
      : live_(live), clusters_(clusters), team_(team), queries_(team.size()) {
    rebuild();
    if (merges_copies) find_copies();
  }

  size_t scan_work() const override { return 100 * live_.dimensions * live_.dimensions; }

  void first_scan(Nearest* nearest) override {
    team_.begin_stage("nearest neighbours", live_.ids.size());
    scan_rows(live_.ids, 0, nearest, /*is_stage=*/true);
  }

  void scan(Id owner, Pairs, Worker& worker, const Visit& visit) const override {
    search(owner, worker, visit);
  }

  std::vector<Fusion> merge(const Groups& groups, Nearest* nearest) override {
    std::vector<Fusion> fusions = live_.fusions(groups);
    const Id first = clusters_.next_id() - static_cast<Id>(groups.size());
    std::vector<Id> nodes;
    for (const auto& group : groups) {
      const Id node = nodes.emplace_back(first + static_cast<Id>(nodes.size()));
      const Point made = live_.centroid(group, clusters_.weight(node));
      for (const Id child : group) live_.points.remove(live_.slots[child]);
      const auto is_lighter = [&](Id a, Id b) { return clusters_.weight(a) < clusters_.weight(b); };
      const Id slot = live_.slots[*std::max_element(group.begin(), group.end(), is_lighter)];
      live_.slots.push_back(slot);
      live_.ids[slot] = node;
      live_.points.set(slot, made);
      boxes_->cover(slot / bucket, queries_[0].corners.around(made));
      most_spread_ = greater(most_spread_, made.spread);
    }
    if (5 * clusters_.count() < 3 * live_.ids.size()) rebuild();
    std::sort(nodes.begin(), nodes.end(),
              [&](Id a, Id b) { return live_.slots[a] < live_.slots[b]; });
    scan_rows(nodes, first, nearest, false);
    return fusions;
  }

 private:
  struct alignas(64) Query {
    Point point;
    PointBox corners;
  };

  void rebuild() {
    std::vector<Id> kept;
    for (const Id id : live_.ids) {
      if (clusters_.is_live(id)) kept.push_back(id);
    }
    const auto coordinate = [&](Id at, size_t k) {
      return live_.points.head(live_.slots[kept[at]], k);
    };
    live_.ids = spatial_order(kept.size(), live_.dimensions, coordinate, &team_);
    Centroids points(live_.dimensions, live_.is_ward);
    points.resize(kept.size());
    boxes_.emplace(kept.size(), live_.dimensions, Norm::squares);
    auto& [point, corners] = queries_[0];
    for (Id slot = 0; slot < kept.size(); ++slot) {
      const Id id = live_.ids[slot] = kept[live_.ids[slot]];
      live_.points.get(std::exchange(live_.slots[id], slot), point);
      points.set(slot, point);
      most_spread_ = greater(most_spread_, point.spread);
      boxes_->cover(slot / bucket, corners.around(point));
    }
    live_.points = std::move(points);
    lightest_ = boxes_->summarise<double>(
        kept.size(), [&](size_t slot) { return clusters_.weight(live_.ids[slot]); },
        lesser<double>);
  }

  // Copies all merge in the first step, so one pair with the original will do for the row of each.
  void find_copies() {
    originals_ = first_ids(live_.ids.size());
    Point point, before;
    for (size_t slot = 0; slot < live_.ids.size(); ++slot, std::swap(point, before)) {
      live_.points.get(slot, point);
      const bool is_copy = point.head == before.head && point.tail == before.tail &&
                           point.weight == before.weight && point.spread == before.spread;
      if (is_copy) originals_[live_.ids[slot]] = originals_[live_.ids[slot - 1]];
    }
  }

  template <class Show>
  void search(Id owner, Worker& worker, const Show& show) const {
    constexpr double zero = 0;
    if (owner < originals_.size() && originals_[owner] != owner)
      return void(show(&zero, {&originals_[owner], 1}));
    Query& query = queries_[worker.index];
    const size_t own = live_.slots[owner];
    live_.points.get(own, query.point);
    const Box box = query.corners.around(query.point);
    // Up to here, a distance may be taken for a trace of rounding and become zero.
    const double traces = 256 * epsilon * (query.point.spread + most_spread_);
    const auto bounds = [&](Siblings some, double* out) {
      boxes_->least(box, some, out);
      simd_for(fan, [=, ward = live_.is_ward, weight = query.point.weight,
                     others = &lightest_[some.level][some.first]](size_t l) MULTIDENDRO_INLINE {
        const double factor = 2 * (weight * others[l]) / (weight + others[l]);
        out[l] = (out[l] > traces ? out[l] : 0.0) * (1 - PointBox::margin) * (ward ? factor : 1.0);
      });
    };
    double limit = infinity;
    const auto open = [&](size_t node) {
      const Ids others = Ids(live_.ids).slice(node * bucket, bucket);
      double distances[bucket];
      live_.points.measure(query.point, node * bucket, others.size(), distances);
      if (node == own / bucket) distances[own % bucket] = infinity;
      limit = show(distances, others);
      worker.worked(100);
    };
    boxes_->search(limit, bounds, open, own / bucket);
  }

  // `nearest` starts with the list of the cluster `first`.
  void scan_rows(Ids owners, Id first, Nearest* nearest, bool is_stage) {
    team_.run(blocks_of(owners.size(), bucket), owners.size() * scan_work(),
              [&](size_t task, Worker& worker) {
                for (const Id owner : owners.slice(task * bucket, bucket)) {
                  Nearest found;
                  search(owner, worker, [&](const double* distances, Ids others) {
                    found.offer(distances, others);
                    return found.limit();
                  });
                  nearest[owner - first] = found;
                }
                if (is_stage) team_.advance(bucket);
              });
  }

  LiveCentroids& live_;
  const Clusters& clusters_;
  Team& team_;
  std::optional<Boxes> boxes_;
  std::vector<std::vector<double>> lightest_;  // in each box; the weight in a slot never falls
  double most_spread_ = 0;
  std::vector<Id> originals_;
  mutable std::vector<Query> queries_;
};

}  // namespace multidendro::detail
