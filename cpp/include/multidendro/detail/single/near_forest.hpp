// The spanning tree of indexed points, by Borůvka's rounds: each component takes its shortest edge.
#pragma once

#include <atomic>
#include <vector>

#include "../spatial/point_index.hpp"
#include "forest.hpp"

namespace multidendro::detail {

class NearForest {
 public:
  NearForest(const PointIndex& index, Team& team)
      : index_(index),
        team_(team),
        count_(index.count()),
        components_(first_ids(count_)),
        partners_(count_, none),
        floors_(count_) {}

  // The edges have totals, not yet distances.
  std::vector<Edge> run() {
    edges_.reserve(count_);
    for (size_t left = count_; left > 1; left = count_ - edges_.size()) {
      team_.begin_stage("spanning tree", count_);
      team_.advance(edges_.size());
      start_round(left);
      constexpr size_t each = 16;
      const size_t buckets = index_.boxes().buckets();
      team_.run(blocks_of(buckets, each), 200 * count_, [&](size_t task, Worker& worker) {
        for (size_t node = task * each; node < lesser(buckets, (task + 1) * each); ++node)
          search_from(node, worker);
      });
      join(left);
    }
    return std::move(edges_);
  }

 private:
  static constexpr Id none = ~Id{0};

  void lower_shortest(Id component, double total) {
    std::atomic<double>& shortest = shortest_[component];
    double known = shortest.load(std::memory_order_relaxed);
    while (total < known &&
           !shortest.compare_exchange_weak(known, total, std::memory_order_relaxed)) {
    }
  }

  // The largest component would be the dearest to search from, and the others reach it anyway.
  void start_round(size_t components) {
    owners_ = index_.boxes().summarise<Id>(
        count_, [&](size_t slot) { return components_[slot]; },
        [](Id a, Id b) { return a == b ? a : none; });
    std::vector<Id> sizes(components);
    std::vector<double> known(components, infinity);
    for (size_t slot = 0; slot < count_; ++slot) {
      const Id own = components_[slot];
      ++sizes[own];
      if (partners_[slot] == none || components_[partners_[slot]] == own) {
        partners_[slot] = none;
      } else {
        known[own] = lesser(known[own], floors_[slot]);
      }
    }
    known[static_cast<size_t>(std::max_element(sizes.begin(), sizes.end()) - sizes.begin())] = -1;
    shortest_ = std::vector<std::atomic<double>>(components);
    for (size_t at = 0; at < components; ++at)
      shortest_[at].store(known[at], std::memory_order_relaxed);
  }

  auto bounds_from(Box box, Id own) const {
    return [this, box, own](Siblings boxes, double* out) {
      index_.boxes().least(box, boxes, out);
      const Id* owners = &owners_[boxes.level][boxes.first];
      for (size_t l = 0; l < fan; ++l) out[l] = owners[l] == own ? infinity : out[l];
    };
  }

  // Deep inside a component, one search settles a whole bucket.
  bool is_inside(size_t node, double reach) const {
    Coordinates low, high;
    index_.boxes().copy_box(node, low.data(), high.data());
    index_.boxes().search(reach, bounds_from({low.data(), high.data()}, owners_[0][node]),
                          [&](size_t) { reach = -infinity; });
    return reach > -infinity;
  }

  void search_from(size_t node, Worker& worker) {
    bool may_be_inside = owners_[0][node] != none;
    const size_t last = lesser(count_, (node + 1) * bucket);
    for (size_t slot = node * bucket; slot < last; ++slot) {
      const Id own = components_[slot];
      double limit = shortest_[own].load(std::memory_order_relaxed);
      if (partners_[slot] != none || floors_[slot] >= limit) continue;
      if (limit < infinity && std::exchange(may_be_inside, false) && is_inside(node, limit)) {
        for (; slot < last; ++slot) floors_[slot] = greater(floors_[slot], limit);
        return;
      }
      const Coordinates from = index_.point(slot);
      const auto open = [&](size_t other) {
        double totals[bucket];
        index_.measure(from.data(), other, totals);
        const auto [at, total] = least_foreign(totals, other, own);
        if (total < limit) limit = total, partners_[slot] = static_cast<Id>(other * bucket + at);
        worker.worked(60);
      };
      index_.boxes().search(limit, bounds_from({from.data(), from.data()}, own), open,
                            owners_[0][node] == none ? node : Boxes::no_bucket);
      floors_[slot] = limit;
      if (partners_[slot] != none) lower_shortest(own, limit);
    }
  }

  std::pair<size_t, double> least_foreign(const double* totals, size_t node, Id own) const {
    const size_t count = lesser(bucket, count_ - node * bucket);
    return vectorized([=, components = &components_[node * bucket]]() MULTIDENDRO_INLINE {
      // Totals are not negative, so their bits order as they do.
      std::int64_t keys[bucket], least = INT64_MAX, where = 0;
      for (size_t l = 0; l < count; ++l) {
        keys[l] = bit_cast<std::int64_t>(totals[l]) | (components[l] == own ? INT64_MAX : 0);
        least = lesser(least, keys[l]);
      }
      for (size_t l = 0; l < count; ++l)
        where = greater(where, static_cast<std::int64_t>(l) & -std::int64_t{keys[l] == least});
      return std::pair(static_cast<size_t>(where), bit_cast<double>(least));
    });
  }

  // Equal edges may close a cycle. Then the last is left out, which connects the same points.
  void join(size_t components) {
    std::vector<Id> parents = first_ids(components);
    const auto root = [&](Id id) {
      while (parents[id] != id) id = parents[id] = parents[parents[id]];
      return id;
    };
    for (size_t slot = 0; slot < count_; ++slot) {
      std::atomic<double>& shortest = shortest_[components_[slot]];
      if (partners_[slot] == none || floors_[slot] != shortest.load(std::memory_order_relaxed))
        continue;
      shortest.store(-1, std::memory_order_relaxed);
      const Id a = root(components_[slot]), b = root(components_[partners_[slot]]);
      if (a == b) continue;
      parents[greater(a, b)] = lesser(a, b);
      edges_.push_back({index_.row(slot), index_.row(partners_[slot]), floors_[slot]});
    }
    // A parent has a smaller id, and so has its new number already.
    for (Id id = 0, next = 0; id < components; ++id)
      parents[id] = parents[id] == id ? next++ : parents[parents[id]];
    for (Id& component : components_) component = parents[component];
  }

  const PointIndex& index_;
  Team& team_;
  size_t count_;
  std::vector<Id> components_;  // of each slot
  std::vector<Id> partners_;    // the nearest slot in another component, if that is known
  std::vector<double> floors_;  // its total, or else a lower bound on that
  std::vector<std::atomic<double>> shortest_;  // of each component, so far
  std::vector<std::vector<Id>> owners_;        // the component that has a whole box, if one does
  std::vector<Edge> edges_;
};

}  // namespace multidendro::detail
