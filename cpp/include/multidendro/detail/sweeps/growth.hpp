// A tree that grows by rounds, each of which takes the clusters of the last as its leaves.
#pragma once

#include <algorithm>
#include <vector>

#include "../../tree.hpp"
#include "../base/basics.hpp"

namespace multidendro::detail {

struct Growth {
  Tree tree;
  std::vector<Id> ids, first_leaves;  // in the whole tree, of each cluster of the present round

  explicit Growth(size_t leaves) : ids(first_ids(leaves)), first_leaves(ids) {
    tree.leaves = leaves;
  }

  // Adds the nodes of a round. Its clusters `kept` become those of the next.
  void graft(const Tree& part, Ids kept) {
    const std::int64_t steps = tree.step.empty() ? 0 : tree.step.back();
    for (size_t node = 0; node < part.nodes(); ++node) {
      Id first_leaf = ~Id{0};
      for (auto at = part.offsets[node]; at < part.offsets[node + 1]; ++at) {
        const auto child = static_cast<size_t>(part.children[static_cast<size_t>(at)]);
        tree.children.push_back(ids[child]);
        first_leaf = lesser(first_leaf, first_leaves[child]);
      }
      std::sort(tree.children.begin() + tree.offsets.back(), tree.children.end());
      ids.push_back(static_cast<Id>(tree.leaves + tree.step.size()));
      first_leaves.push_back(first_leaf);
      tree.offsets.push_back(static_cast<std::int64_t>(tree.children.size()));
      tree.step.push_back(steps + part.step[node]);
    }
    for (const auto field : {&Tree::height, &Tree::lower, &Tree::upper, &Tree::natural}) {
      (tree.*field).insert((tree.*field).end(), (part.*field).begin(), (part.*field).end());
    }
    for (std::vector<Id>* values : {&ids, &first_leaves}) {
      std::vector<Id> next;
      for (const Id id : kept) next.push_back((*values)[id]);
      values->swap(next);
    }
  }
};

}  // namespace multidendro::detail
