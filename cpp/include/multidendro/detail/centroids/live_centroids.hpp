// The points of the live clusters, each in a slot, and what a merge makes of them.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "../base/sums.hpp"
#include "../loop/child_distances.hpp"
#include "../loop/tuning.hpp"
#include "../proximities/number_table.hpp"
#include "../spatial/boxes.hpp"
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

  LiveCentroids(const NumberTable& table, bool ward, const Clusters& clusters, Team& team)
      : dimensions(table.width()),
        is_ward(ward),
        points(dimensions, ward),
        ids(first_ids(table.items())),
        slots(ids),
        clusters_(clusters),
        team_(team),
        scratch_(team.size(), {{}, {dimensions, ward}}) {
    points.reserve(ids.size() + ids.size() / 8 + 1);
    points.resize(ids.size());
    Point point{{}, std::vector<double>(dimensions)};
    for (const Id leaf : ids) {
      point.head.assign(table.row(leaf), table.row(leaf) + dimensions);
      point.weight = clusters.weight(leaf);
      points.set(leaf, point);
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
    const auto is_small = [](const auto& group) { return group.size() < tuning.huge_node; };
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
    const double total = clusters_.side(children).weight;
    const auto mean = [&](auto value) {
      const auto term = [&](size_t i) {
        return clusters_.weight(children[i]) * value(slots[children[i]]);
      };
      return order_free_sum(children.size(), term) / total;
    };
    Point made{{}, {}, weight, 0};
    for (size_t k = 0; k < dimensions; ++k) {
      double anchor = infinity;
      for (const Id child : children) anchor = lesser(anchor, points.head(slots[child], k));
      const auto offset = [&](Id slot) {
        return (points.head(slot, k) - anchor) + points.tail(slot, k);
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

 private:
  struct alignas(64) Scratch {
    Point point;
    Centroids packed;
  };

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
  Team& team_;
  SummationOf<Average> mean_{Average{}};
  mutable std::vector<Scratch> scratch_;
};

}  // namespace multidendro::detail
