// The far ends of single linkage's intervals, for indexed points.
//
// Two children are no further apart than any leaf of one from any leaf of the other. So with one
// leaf for each child, only the pairs beyond the widest so far need a closer look.
#pragma once

#include <utility>
#include <vector>

#include "../spatial/point_index.hpp"
#include "../trees/drawing_order.hpp"

namespace multidendro::detail {

class NearWidest {
 public:
  NearWidest(const PointIndex& index, const Tree& shape)
      : index_(index), shape_(shape), order_(shape) {
    places_ = index.boxes().summarise<Places>(
        index.count(), [&](size_t slot) { return places_of(index.row(slot)); },
        [](Places a, Places b) {
          return Places{lesser(a.first, b.first), greater(a.second, b.second)};
        });
  }

  // The total of the two children that are furthest apart.
  double of(size_t node, Worker& worker) const {
    std::vector<Id> children = children_of(shape_, node), envoys;
    for (const Id child : children) envoys.push_back(order_.leaves(child)[0]);
    double widest = 0;
    const auto widen = [&](Id a, Id b) {
      return widest = greater(widest, between(a, b, widest, worker));
    };
    if (children.size() <= bucket) {
      for (size_t i = 0; i < children.size(); ++i) {
        for (size_t j = 0; j < i; ++j) {
          if (index_.total(envoys[i], envoys[j]) > widest) widen(children[i], children[j]);
        }
      }
      return widest;
    }
    // Children are drawn in the order in which they are listed.
    const auto child_of = [&](Id leaf) {
      return *std::lower_bound(children.begin(), children.end(), order_.start(leaf),
                               [&](Id child, Id place) { return order_.start(child) < place; });
    };
    return PointIndex(index_.table(), envoys, nullptr)
        .search_far_pairs(0, worker,
                          [&](Id a, Id b, double) { return widen(child_of(a), child_of(b)); });
  }

 private:
  using Places = std::pair<Id, Id>;  // from the first to beyond the last, in drawing order

  Places places_of(Id cluster) const {
    return {order_.start(cluster),
            order_.start(cluster) + static_cast<Id>(order_.leaves(cluster).size())};
  }

  // The least total between two clusters, or any at or below `enough` if there is one.
  double between(Id small, Id large, double enough, Worker& worker) const {
    if (order_.leaves(small).size() > order_.leaves(large).size()) std::swap(small, large);
    double least = infinity;
    for (const Id leaf : order_.leaves(small)) {
      if (order_.leaves(large).size() > 2 * bucket) {
        lower_by_search(leaf, places_of(large), least, worker);
      } else {
        for (const Id other : order_.leaves(large))
          least = lesser(least, index_.total(leaf, other));
      }
      worker.worked(100);
      if (least <= enough) break;
    }
    return least;
  }

  void lower_by_search(Id leaf, Places wanted, double& least, Worker& worker) const {
    const double* from = index_.table().row(leaf);
    const auto meets = [&](Places some) {
      return some.first < wanted.second && wanted.first < some.second;
    };
    const auto bounds = [&](Siblings boxes, double* out) {
      index_.boxes().least({from, from}, boxes, out);
      for (size_t l = 0; l < fan; ++l) {
        if (!meets(places_[boxes.level][boxes.first + l])) out[l] = infinity;
      }
    };
    index_.boxes().search(least, bounds, [&](size_t node) {
      double totals[bucket];
      index_.measure(from, node, totals);
      const Ids rows = index_.rows_of(node);
      for (size_t l = 0; l < rows.size(); ++l) {
        if (totals[l] < least && meets(places_of(rows[l]))) least = totals[l];
      }
      worker.worked(100);
    });
  }

  const PointIndex& index_;
  const Tree& shape_;
  DrawingOrder order_;
  std::vector<std::vector<Places>> places_;  // of the leaves in each box
};

}  // namespace multidendro::detail
