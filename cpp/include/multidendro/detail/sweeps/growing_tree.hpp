// A tree that grows by rounds, each of which takes the clusters of the last as its leaves.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "../../tree.hpp"
#include "../loop/nodes.hpp"

namespace multidendro::detail {

struct GrowingTree {
  Tree tree;
  std::vector<Id> ids, places;  // in the whole tree, of each cluster of the present round

  explicit GrowingTree(std::vector<Id> own) : ids(first_ids(own.size())), places(std::move(own)) {
    tree.leaves = ids.size();
  }

  // Adds the nodes of a round. Its clusters `kept` become those of the next.
  void graft(const Tree& part, Ids kept = {nullptr, 0}) {
    const std::int64_t steps = tree.step.empty() ? 0 : tree.step.back();
    for (size_t node = 0; node < part.nodes(); ++node) {
      Id place = ~Id{0};
      for (auto at = part.offsets[node]; at < part.offsets[node + 1]; ++at) {
        const auto child = static_cast<size_t>(part.children[static_cast<size_t>(at)]);
        tree.children.push_back(ids[child]);
        place = lesser(place, places[child]);
      }
      std::sort(tree.children.begin() + tree.offsets.back(), tree.children.end());
      ids.push_back(static_cast<Id>(tree.leaves + tree.step.size()));
      places.push_back(place);
      tree.offsets.push_back(static_cast<std::int64_t>(tree.children.size()));
      tree.step.push_back(steps + part.step[node]);
    }
    for (const auto field : {&Tree::height, &Tree::lower, &Tree::upper, &Tree::natural}) {
      (tree.*field).insert((tree.*field).end(), (part.*field).begin(), (part.*field).end());
    }
    for (std::vector<Id>* values : {&ids, &places}) {
      std::vector<Id> next;
      for (const Id id : kept) next.push_back((*values)[id]);
      values->swap(next);
    }
  }

  // Ends the tree, where all its clusters are tied with each other.
  void join_all(const WorkingScale& scale, double distance, bool by_pairs) {
    Tree part;
    const auto add = [&](Ids children) {
      add_node(part, children, static_cast<std::int64_t>(part.nodes() + 1), scale,
               Window(scale, distance), {distance, distance});
    };
    std::vector<Id> all = first_ids(ids.size());
    if (!by_pairs) return add(all), graft(part);
    std::sort(all.begin(), all.end(), [&](Id a, Id b) { return places[a] < places[b]; });
    for (size_t at = 1; at < all.size(); ++at) {
      add(Ids(all).slice(at - 1, 2));
      all[at] = static_cast<Id>(all.size() + at - 1);
    }
    graft(part);
  }
};

}  // namespace multidendro::detail
