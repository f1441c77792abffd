// The store for Ward, centroid and median linkage on Euclidean data. It keeps a point for each
// cluster and no distances. A cluster's row is the slots before its own.
#pragma once

#include <vector>

#include "../loop/store.hpp"
#include "live_centroids.hpp"

namespace multidendro::detail {

class CentroidStore final : public Store {
 public:
  CentroidStore(LiveCentroids& live, const Clusters& clusters, Team& team)
      : live_(live), clusters_(clusters), team_(team), queries_(team.size()) {}

  size_t scan_work() const override { return clusters_.count(); }

  void first_scan(Nearest* nearest) override {
    team_.begin_stage("nearest neighbours", pairs_of(live_.ids.size()));
    scan_rows(0, nearest, /*is_stage=*/true);
  }

  void scan(Id owner, Pairs pairs, Worker& worker, const Visit& visit) const override {
    Point& from = query(worker);
    live_.points.get(live_.slots[owner], from);
    const size_t end = pairs == Pairs::own ? live_.slots[owner] : live_.ids.size();
    for (size_t left = 0; left < end; left += width) scan_block(from, left, end, worker, visit);
  }

  std::vector<Fusion> merge(const Groups& groups, Nearest* nearest) override {
    std::vector<Fusion> fusions = live_.fusions(groups);
    const Id first_node = clusters_.next_id() - static_cast<Id>(groups.size());
    std::vector<Point> made;
    for (size_t g = 0; g < groups.size(); ++g) {
      made.push_back(live_.centroid(groups[g], clusters_.weight(first_node + static_cast<Id>(g))));
      for (const Id child : groups[g]) live_.points.remove(live_.slots[child]);
    }
    if (live_.ids.size() + groups.size() > clusters_.count() * 9 / 8) compact();

    const size_t first = live_.ids.size();
    live_.points.resize(first + groups.size());
    for (size_t g = 0; g < groups.size(); ++g) {
      live_.slots.push_back(static_cast<Id>(first + g));
      live_.ids.push_back(first_node + static_cast<Id>(g));
      live_.points.set(first + g, made[g]);
    }
    groups.size() == 1 ? scan_in_parts(made[0], *nearest) : scan_rows(first, nearest, false);
    return fusions;
  }

 private:
  static constexpr size_t width = 512, band = 32;

  struct alignas(64) Query {
    Point point;
    Nearest nearest;
  };

  Point& query(const Worker& worker) const { return queries_[worker.index].point; }
  size_t work(size_t pairs) const { return pairs * (1 + live_.dimensions / 8); }

  template <class Show>
  void scan_block(const Point& from, size_t left, size_t end, Worker& worker, Show show) const {
    const size_t count = lesser(width, end - left);
    double* distances = worker.tile.room<double>(width);
    live_.points.measure(from, left, count, distances);
    show(distances, Ids(live_.ids).slice(left, count));
    worker.worked(work(count));
  }

  static auto offer_to(Nearest& nearest) {
    return [&nearest](const double* distances, Ids ids) { nearest.offer(distances, ids); };
  }

  // Makes the lists of the slots from `first` on, a band of them against a block in the cache.
  void scan_rows(size_t first, Nearest* nearest, bool is_stage) {
    const size_t count = live_.ids.size() - first;
    team_.run(
        blocks_of(count, band), work(count * live_.ids.size()), [&](size_t task, Worker& worker) {
          const size_t top = first + task * band, bottom = lesser(top + band, live_.ids.size());
          std::vector<Point> from(bottom - top);
          for (size_t slot = top; slot < bottom; ++slot) live_.points.get(slot, from[slot - top]);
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
    const size_t end = live_.ids.size() - 1, part = 2 * width;
    team_.run(blocks_of(end, part), work(end), [&](size_t task, Worker& worker) {
      for (size_t left = task * part; left < lesser(end, (task + 1) * part); left += width) {
        scan_block(from, left, end, worker, offer_to(queries_[worker.index].nearest));
      }
    });
    for (Query& share : queries_) nearest.offer(std::exchange(share.nearest, {}));
  }

  void compact() {
    Point& point = query(team_.caller());
    Id kept = 0;
    for (size_t slot = 0; slot < live_.ids.size(); ++slot) {
      const Id id = live_.ids[slot];
      if (!clusters_.is_live(id)) continue;
      live_.points.get(slot, point);
      live_.points.set(kept, point);
      live_.ids[kept] = id;
      live_.slots[id] = kept++;
    }
    live_.ids.resize(kept);
    live_.points.resize(kept);
  }

  LiveCentroids& live_;  // with ascending ids
  const Clusters& clusters_;
  Team& team_;
  mutable std::vector<Query> queries_;
};

}  // namespace multidendro::detail
