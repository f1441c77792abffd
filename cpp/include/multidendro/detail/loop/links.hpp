#pragma once

#include <algorithm>
#include <atomic>
#include <utility>
#include <vector>

#include "../base/basics.hpp"
#include "../base/simd.hpp"

namespace multidendro::detail {

// The children of each node of one step, ascending.
using Groups = std::vector<std::vector<Id>>;

// A union-find over clusters that threads can share. Tied pairs go in, without being stored, and
// the groups that merge come out.
class Links {
 public:
  explicit Links(size_t leaves) : Links(first_ids(leaves)) {}

  // Where the leaves are clusters of an earlier round, each comes with its own smallest leaf.
  explicit Links(std::vector<Id> first_leaves)
      : parent_(2 * first_leaves.size()),
        first_leaf_(std::move(first_leaves)),
        linked_(first_leaf_.size()) {
    for (Id id = 0; id < parent_.size(); ++id) point(id, id);
  }

  // Between steps, this is the live cluster that holds `id`.
  Id root(Id id) {
    for (Id above = parent(id); above != id; above = parent(id)) {
      const Id beyond = parent(above);
      if (beyond != above) point(id, beyond);
      id = beyond;
    }
    return id;
  }

  // Returns the root of the two. Links point to the larger id, so they cannot form a cycle.
  Id link(Id a, Id b) {
    while (parent(b) != a) {
      a = root(a);
      b = root(b);
      if (a < b) std::swap(a, b);
      Id expected = b;
      if (a == b) break;
      if (!parent_[b].compare_exchange_weak(expected, a, std::memory_order_relaxed)) continue;
      linked_[count_.fetch_add(1, std::memory_order_relaxed)] = b;
      break;
    }
    return a;
  }

  void expect(Id id) const { prefetch(&parent_[id]), prefetch(&first_leaf_[id]); }

  // How many times two sets have become one in this step.
  size_t count() const { return count_.load(std::memory_order_relaxed); }

  // Ends a step: makes a node of each linked set, in order of smallest leaf.
  Groups close() {
    sorted_.clear();
    for (const Id id : Ids(linked_).slice(0, count_.exchange(0)))
      sorted_.emplace_back(root(id), id);
    std::sort(sorted_.begin(), sorted_.end());

    std::vector<std::pair<Id, std::vector<Id>>> found;
    for (size_t at = 0; at < sorted_.size();) {
      const Id top = sorted_[at].first;
      auto& [first_leaf, group] = found.emplace_back(first_leaf_[top], std::vector<Id>{});
      group.reserve(2);
      for (; at < sorted_.size() && sorted_[at].first == top; ++at) {
        group.push_back(sorted_[at].second);
        first_leaf = lesser(first_leaf, first_leaf_[group.back()]);
      }
      group.push_back(top);
    }
    std::sort(found.begin(), found.end());

    Groups groups;
    for (auto& [first_leaf, group] : found) {
      point(group.back(), static_cast<Id>(first_leaf_.size()));
      first_leaf_.push_back(first_leaf);
      groups.push_back(std::move(group));
    }
    return groups;
  }

 private:
  Id parent(Id id) const { return parent_[id].load(std::memory_order_relaxed); }
  void point(Id id, Id to) { parent_[id].store(to, std::memory_order_relaxed); }

  std::vector<std::atomic<Id>> parent_;
  std::vector<Id> first_leaf_;
  std::vector<Id> linked_;  // those that ceased to be roots in this step
  std::atomic<size_t> count_{0};
  std::vector<std::pair<Id, Id>> sorted_;
};

}  // namespace multidendro::detail
