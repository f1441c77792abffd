#pragma once

#include <utility>
#include <vector>

#include "../../tree.hpp"
#include "../base/basics.hpp"

namespace multidendro::detail {

inline std::vector<Id> children_of(const Tree& tree, size_t node) {
  std::vector<Id> children;
  for (auto at = tree.offsets[node]; at < tree.offsets[node + 1]; ++at) {
    children.push_back(static_cast<Id>(tree.children[static_cast<size_t>(at)]));
  }
  return children;
}

// An order of the leaves in which those of each cluster stand together. Reads the tree's shape
// only.
class DrawingOrder {
 public:
  explicit DrawingOrder(const Tree& tree) : order_(tree.leaves), size_(tree.leaves, 1) {
    const size_t nodes = tree.offsets.size() - 1;
    start_.assign(tree.leaves + nodes, 1);
    for (size_t node = 0; node < nodes; ++node) {
      size_.push_back(0);
      for (const Id child : children_of(tree, node))
        size_.back() += size_[child], start_[child] = 0;
    }
    // The parts of a tree that was stopped early stand side by side.
    for (Id cluster = 0, at = 0; cluster < start_.size(); ++cluster) {
      if (start_[cluster] > 0) start_[cluster] = std::exchange(at, at + size_[cluster]);
    }
    for (size_t node = nodes; node-- > 0;) {
      Id at = start_[tree.leaves + node];
      for (const Id child : children_of(tree, node)) {
        start_[child] = at;
        at += size_[child];
      }
    }
    for (Id leaf = 0; leaf < tree.leaves; ++leaf) order_[start_[leaf]] = leaf;
  }

  Id start(Id cluster) const { return start_[cluster]; }
  Ids leaves(Id cluster) const { return {&order_[start_[cluster]], size_[cluster]}; }

 private:
  std::vector<Id> order_, size_, start_;
};

}  // namespace multidendro::detail
