// The points of the live clusters, each in a slot, and what a merge makes of them.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "../base/sums.hpp"
#include "../loop/child_distances.hpp"
#include "../loop/costs.hpp"
#include "../proximities/number_table.hpp"
#include "../spatial/boxes.hpp"
#include "../sweeps/leaf_sets.hpp"
#include "centroids.hpp"

namespace multidendro::detail {

// A box around a point, and then some, since its tail and the rounding of its gaps are left out.
class PointBox {
 public:
  Box around(const Point& point) {
    corners_.resize(2 * point.head.size());
    double *low = corners_.data(), *high = low + point.head.size();
    for (size_t k = 0; k < point.head.size(); ++k) {
      const double slack = point.tail[k] == 0 ? 0 : 2 * epsilon * std::abs(point.head[k]);
      low[k] = point.head[k] - slack, high[k] = point.head[k] + slack;
    }
    return {low, high};
  }

  static constexpr double margin = 0x1p-40;  // relative, on a bound

 private:
  std::vector<double> corners_;
};

class LiveCentroids {
 public:
  const size_t dimensions;
  const bool is_ward;
  Centroids points;
  std::vector<Id> ids;    // of each slot
  std::vector<Id> slots;  // of each live cluster

  // The clusters are those sets of rows or, without any, the rows themselves.
  LiveCentroids(const NumberTable& table, const LeafSets* sets, bool ward, const Clusters& clusters,
                const Costs& costs, Team& team)
      : dimensions(table.width()),
        is_ward(ward),
        points(dimensions, ward),
        ids(first_ids(clusters.count())),
        slots(ids),
        clusters_(clusters),
        huge_node_(costs.huge_node),
        team_(team),
        scratch_(team.size(), {{}, {dimensions, ward}}) {
    points.reserve(ids.size() + ids.size() / 8 + 1);
    points.resize(ids.size());
    Point point{std::vector<double>(dimensions), std::vector<double>(dimensions)};
    for (const Id id : ids) {
      if (sets) {
        point = centroid_of((*sets)[id].leaves, [&](Id row) { return sets->leaf_weights[row]; },
                            [&](Id row, size_t k) { return std::pair(table.cell(row, k), 0.0); });
      } else {
        for (size_t k = 0; k < dimensions; ++k) point.head[k] = table.cell(id, k);
      }
      point.weight = clusters.weight(id);
      points.set(id, point);
    }
  }

  // The distances between any clusters of the step that is being merged.
  void read(Ids rows, Ids columns, Tile out, Worker& worker) const {
    auto& [point, packed] = scratch_[worker.index];
    pack(columns, point, packed);
    double* padded = worker.panel.room<double>(columns.size() + lanes);
    for (size_t i = 0; i < rows.size(); ++i) {
      points.get(slots[rows[i]], point);
      packed.measure(point, 0, columns.size(), padded);
      std::copy_n(padded, columns.size(), out.row(i));
      worker.worked(columns.size() * (1 + dimensions / 8));
    }
  }

  std::vector<Fusion> fusions(const Groups& groups) const {
    const auto is_small = [&](const auto& group) { return group.size() < huge_node_; };
    const auto by_pairs = [&](const Groups& some) {
      return ChildDistances<LiveCentroids>(*this, clusters_, some, team_).fusions(mean_);
    };
    if (std::all_of(groups.begin(), groups.end(), is_small)) return by_pairs(groups);
    Groups stubs = groups;
    std::map<size_t, Fusion> huge;
    for (size_t g = 0; g < groups.size(); ++g) {
      if (is_small(groups[g])) continue;
      std::map<double, std::vector<Id>> by_weight;
      for (const Id child : groups[g]) by_weight[clusters_.weight(child)].push_back(child);
      if (8 * by_weight.size() > groups[g].size()) continue;
      huge[g] = {farthest(groups[g], by_weight.rbegin()->first), natural(groups[g], by_weight)};
      stubs[g].resize(2);
    }
    std::vector<Fusion> result = by_pairs(stubs);
    for (const auto& [g, fusion] : huge) result[g] = fusion;
    return result;
  }

  Point centroid(Ids children, double weight) const {
    Point made = centroid_of(
        children, [&](Id child) { return clusters_.weight(child); },
        [&](Id child, size_t k) {
          return std::pair(points.head(slots[child], k), points.tail(slots[child], k));
        });
    made.weight = weight;
    return made;
  }

 private:
  struct alignas(64) Scratch {
    Point point;
    Centroids packed;
  };

  // `coordinate(child, k)` gives a head and a tail.
  template <class Weight, class Coordinate>
  Point centroid_of(Ids children, Weight weight, Coordinate coordinate) const {
    const auto sum = [&](auto value) {
      return order_free_sum(children.size(),
                            [&](size_t i) { return weight(children[i]) * value(children[i]); });
    };
    const double total = sum([](Id) { return 1.0; });
    Point made;
    made.head.reserve(dimensions), made.tail.reserve(dimensions);
    for (size_t k = 0; k < dimensions; ++k) {
      double anchor = infinity;
      for (const Id child : children) anchor = lesser(anchor, coordinate(child, k).first);
      const auto offset = [&](Id child) {
        const auto [head, tail] = coordinate(child, k);
        return (head - anchor) + tail;
      };
      const double shift = sum(offset) / total;
      made.spread +=
          sum([&](Id id) { return (offset(id) - shift) * (offset(id) - shift); }) / total;
      // Knuth's two-sum: the tail is exactly what rounding took from the head.
      const double head = anchor + shift, moved = head - anchor;
      made.head.push_back(head);
      made.tail.push_back((anchor - (head - moved)) + (shift - moved));
    }
    return made;
  }

  void pack(Ids clusters, Point& point, Centroids& packed) const {
    packed.resize(clusters.size());
    for (size_t j = 0; j < clusters.size(); ++j) {
      points.get(slots[clusters[j]], point);
      packed.set(j, point);
    }
  }

  double factor(double one, double other) const {
    return is_ward ? 2 * (one * other) / (one + other) : 1;
  }

  // The largest distance between two of many children, none of which weighs more than `heaviest`.
  double farthest(Ids children, double heaviest) const {
    const auto coordinate = [&](Id at, size_t k) { return points.head(slots[children[at]], k); };
    std::vector<Id> order = spatial_order(children.size(), dimensions, coordinate, &team_);
    for (Id& at : order) at = children[at];
    Point from;
    PointBox corners;
    Centroids packed(dimensions, is_ward);
    pack(order, from, packed);
    Boxes boxes(order.size(), dimensions, Norm::squares);
    for (size_t slot = 0; slot < order.size(); ++slot) {
      packed.get(slot, from);
      boxes.cover(slot / bucket, corners.around(from));
    }
    double limit = 0;
    for (size_t slot = 0; slot < order.size(); ++slot) {
      packed.get(slot, from);
      const auto bounds = [&, box = corners.around(from)](Siblings some, double* out) {
        boxes.most(box, some, out);
        for (size_t l = 0; l < fan; ++l)
          out[l] *= factor(from.weight, heaviest) * (1 + PointBox::margin);
      };
      boxes.search(limit, bounds, [&](size_t node) {
        if (node < slot / bucket) return;
        double distances[bucket];
        const size_t count = lesser(bucket, order.size() - node * bucket);
        packed.measure(from, node * bucket, count, distances);
        limit = lesser(limit, -take_census(distances, count).extent.high);
        team_.caller().worked(4 * dimensions + 20);
      });
    }
    return -limit;
  }

  // The mean over pairs of children, from the centroid and the spread of those of each weight.
  double natural(Ids children, const std::map<double, std::vector<Id>>& by_weight) const {
    std::vector<std::pair<Point, double>> classes;
    double sum = 0;
    for (const auto& [weight, members] : by_weight) {
      const Point own = centroid(members, weight);
      const double mass = weight * static_cast<double>(members.size());
      sum += mass * mass * factor(weight, weight) * own.spread;
      for (const auto& [other, other_mass] : classes) {
        double mean = own.spread + other.spread;
        for (size_t k = 0; k < dimensions; ++k) {
          const double gap = (own.head[k] - other.head[k]) + (own.tail[k] - other.tail[k]);
          mean += gap * gap;
        }
        sum += mass * other_mass * factor(weight, other.weight) * mean;
      }
      classes.emplace_back(own, mass);
      team_.caller().worked(classes.size() * dimensions);
    }
    return sum / clusters_.side(children).pair_weight;
  }

  const Clusters& clusters_;
  size_t huge_node_;
  Team& team_;
  SummationOf<Average> mean_{Average{}};
  mutable std::vector<Scratch> scratch_;
};

}  // namespace multidendro::detail
