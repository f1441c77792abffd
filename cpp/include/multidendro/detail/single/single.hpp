// Single linkage from a spanning forest, in memory proportional to the number of leaves.
#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include "../../tree.hpp"
#include "../loop/leaf_distances.hpp"
#include "../loop/links.hpp"
#include "../loop/nodes.hpp"
#include "../trees/drawing_order.hpp"
#include "forest.hpp"
#include "widest.hpp"

namespace multidendro::detail {

class SingleLinkage {
 public:
  // Finds the nodes and their heights. The far ends of their intervals are not in the forest.
  SingleLinkage(const LeafDistances& leaves, const Forest& forest) : leaves_(leaves) {
    const WorkingScale& scale = leaves.scale();
    const Extent given = forest.census.extent;
    ceiling_ = greater(scale.working(given.low), scale.working(given.high));

    std::vector<Id> edges = first_ids(leaves.count());
    const auto& height = forest.height;
    std::sort(edges.begin(), edges.end(), [&](Id a, Id b) { return height[a] < height[b]; });
    edges.pop_back();  // the root
    require(edges.empty() || height[edges.back()] < infinity, "the forest does not span the items");

    shape_.leaves = leaves.count();
    Links links(leaves.count());
    std::vector<Id> ends;
    for (size_t first = 0, last = 0; first < edges.size(); first = last) {
      const Window window(scale, height[edges[first]]);
      ends.clear();
      for (; last < edges.size() && window.contains(height[edges[last]]); ++last) {
        ends.push_back(links.root(edges[last]));
        ends.push_back(links.root(forest.parent[edges[last]]));
      }
      for (size_t at = 0; at < ends.size(); at += 2) links.link(ends[at], ends[at + 1]);
      const std::int64_t step = shape_.step.empty() ? 1 : shape_.step.back() + 1;
      for (const auto& group : links.close()) {
        add_node(shape_, group, step, scale, window, {window.smallest(), window.smallest()});
        smallest_.push_back(window.smallest());
      }
      shortest_edge_.resize(shape_.nodes());
      for (size_t at = last; at-- > first;) {
        shortest_edge_[links.root(edges[at]) - shape_.leaves] = height[edges[at]];
      }
    }
  }

  // For each node, the largest distance between two children that this part of the search met.
  std::vector<double> widest(Team& team, Part part = {}) const {
    return WidestSearch(leaves_, shape_, smallest_, ceiling_).run(team, part);
  }

  Tree tree(const std::vector<double>& widest) const {
    Tree tree;
    tree.leaves = shape_.leaves;
    for (size_t node = 0; node < shape_.nodes(); ++node) {
      add_node(tree, children_of(shape_, node), shape_.step[node], leaves_.scale(),
               Window(leaves_.scale(), smallest_[node]), {widest.at(node), shortest_edge_[node]});
    }
    return tree;
  }

 private:
  const LeafDistances& leaves_;
  double ceiling_;  // no two leaves are farther apart
  Tree shape_;
  std::vector<double> smallest_;  // of each node's step
  std::vector<double> shortest_edge_;
};

inline Tree single_linkage(LeafDistances& leaves, Team& team) {
  Forest forest = spanning_forest(leaves, team);
  if (leaves.review(forest.census, team)) forest = spanning_forest(leaves, team);
  const SingleLinkage linkage(leaves, forest);
  return linkage.tree(linkage.widest(team));
}

}  // namespace multidendro::detail
