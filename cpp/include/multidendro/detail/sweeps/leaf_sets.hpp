// Clusters as flat sets of leaves.
//
// The formulas that give a distance from a supercluster's children hold just as well with its
// leaves as the children. So any distance follows from the block between two sets of leaves.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "../base/basics.hpp"
#include "../base/buffer.hpp"
#include "../base/sums.hpp"
#include "../loop/formulas.hpp"

namespace multidendro::detail {

struct LeafSet {
  std::vector<Id> leaves;
  Side side;  // with the leaves as its children
};

struct LeafSets {
  std::vector<LeafSet> all;          // by the id of the cluster
  std::vector<double> leaf_weights;  // where clusters count as one, each leaf's share of its own

  LeafSets() = default;

  explicit LeafSets(std::vector<double> weights) : leaf_weights(std::move(weights)) {
    all = on_huge_pages<LeafSet>(0, 2 * leaf_weights.size());
    for (Id leaf = 0; leaf < leaf_weights.size(); ++leaf) {
      all.push_back({{leaf}, {leaf_weights[leaf]}});
    }
  }

  size_t size() const { return all.size(); }
  size_t size_of(Id id) const { return all[id].leaves.size(); }
  const LeafSet& operator[](Id id) const { return all[id]; }

  std::vector<double> weights() const {
    std::vector<double> result;
    for (const LeafSet& set : all) result.push_back(set.side.weight);
    return result;
  }

  // Adds the node of `children`, whose own `Side` is `among`.
  void merge(Ids children, Side among, bool counts_as_one) {
    // The sum within, over the weight, adds up as sums of squares do.
    const double below = order_free_sum(children.size(), [&](size_t i) {
      return all[children[i]].side.within / all[children[i]].side.weight;
    });
    const Id largest = *std::max_element(children.begin(), children.end(),
                                         [&](Id a, Id b) { return size_of(a) < size_of(b); });
    std::vector<Id> leaves = std::exchange(all[largest].leaves, {});
    for (const Id child : children) {
      const std::vector<Id> more = std::exchange(all[child].leaves, {});
      leaves.insert(leaves.end(), more.begin(), more.end());
    }
    Side side{among.weight, static_cast<double>(leaves.size()),
              among.within + below * among.weight};
    if (counts_as_one) {
      for (const Id leaf : leaves) leaf_weights[leaf] /= side.weight;
      side.within /= side.weight * side.weight;
      side.weight = 1;
    }
    all.push_back({std::move(leaves), side});
  }

  // Drops what has merged, and numbers the rest by size. Returns the ids that they had.
  std::vector<Id> renumber() {
    std::vector<Id> kept;
    for (Id id = 0; id < size(); ++id) {
      if (size_of(id) > 0) kept.push_back(id);
    }
    std::stable_sort(kept.begin(), kept.end(), [&](Id a, Id b) { return size_of(a) < size_of(b); });
    std::vector<LeafSet> live;
    for (const Id id : kept) {
      std::sort(all[id].leaves.begin(), all[id].leaves.end());
      live.push_back(std::move(all[id]));
    }
    all = std::move(live);
    return kept;
  }
};

}  // namespace multidendro::detail
