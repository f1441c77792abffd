// Single linkage from a spanning forest, in memory proportional to the number of leaves.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "../../tree.hpp"
#include "../loop/agglomerate.hpp"
#include "../loop/leaf_distances.hpp"
#include "../loop/links.hpp"
#include "../loop/nodes.hpp"
#include "forest.hpp"
#include "near_forest.hpp"
#include "near_widest.hpp"
#include "single_by_rank.hpp"
#include "widest.hpp"

namespace multidendro::detail {

class SingleLinkage {
 public:
  SingleLinkage(const LeafDistances& leaves, const Forest& forest)
      : SingleLinkage(leaves, forest.edges()) {
    const Extent given = forest.census.extent;
    ceiling_ = greater(leaves.scale().working(given.low), leaves.scale().working(given.high));
  }

  // Finds the nodes and their heights. The far ends of their intervals are not in the forest.
  SingleLinkage(const LeafDistances& leaves, std::vector<Edge> edges) : leaves_(leaves) {
    std::sort(edges.begin(), edges.end(),
              [](const Edge& a, const Edge& b) { return a.length < b.length; });
    shape_.leaves = leaves.count();
    Links links(leaves.count());
    for (size_t first = 0, last = 0; first < edges.size(); first = last) {
      if (leaves.scale().is_beyond(edges[first].length)) break;
      const Window window(leaves.scale(), edges[first].length);
      for (; last < edges.size() && window.contains(edges[last].length); ++last) {
        links.link(links.root(edges[last].first), links.root(edges[last].second));
      }
      const std::int64_t step = shape_.step.empty() ? 1 : shape_.step.back() + 1;
      for (const auto& group : links.close()) {
        add_node(shape_, group, step, leaves.scale(), window,
                 {window.smallest(), window.smallest()});
        smallest_.push_back(window.smallest());
      }
      shortest_edge_.resize(shape_.nodes());
      for (size_t at = last; at-- > first;) {
        shortest_edge_[links.root(edges[at].first) - shape_.leaves] = edges[at].length;
      }
    }
  }

  // For each node, the largest distance between two children that this part of the search met.
  std::vector<double> widest(Team& team, Part part = {}) const {
    if (is_binary()) return smallest_;
    return WidestSearch(leaves_, shape_, smallest_, ceiling_, team).run(part);
  }

  std::vector<double> widest(Team& team, const PointIndex& index) const {
    if (is_binary()) return smallest_;
    std::vector<double> result = smallest_;
    const NearWidest search(index, shape_);
    constexpr size_t each = 64;
    team.begin_stage("intervals", result.size());
    team.run(blocks_of(result.size(), each), 100 * result.size(), [&](size_t task, Worker& worker) {
      for (size_t node = task * each; node < lesser(result.size(), (task + 1) * each); ++node) {
        if (shape_.offsets[node + 1] - shape_.offsets[node] == 2) continue;
        result[node] = greater(result[node], index.distance(search.of(node, worker)));
      }
      team.advance(each);
    });
    return result;
  }

  Tree tree(const std::vector<double>& widest) const {
    Tree tree = shape_;
    for (size_t node = 0; node < shape_.nodes(); ++node) {
      if (widest.at(node) == smallest_[node]) continue;
      set_interval(tree, node, leaves_.scale(), Window(leaves_.scale(), smallest_[node]),
                   {widest[node], shortest_edge_[node]});
    }
    return tree;
  }

  Tree tree(Ties& ties, Team& team) const {
    ties.were_met = !is_binary() || (shape_.nodes() > 0 &&
                                     static_cast<size_t>(shape_.step.back()) < shape_.nodes());
    return SingleByRank(leaves_, shape_, smallest_, ties.ranks, team).run();
  }

  bool is_binary() const { return shape_.children.size() == 2 * shape_.nodes(); }

 private:
  const LeafDistances& leaves_;
  double ceiling_ = infinity;  // no two leaves are farther apart
  Tree shape_;
  std::vector<double> smallest_;  // of each node's step
  std::vector<double> shortest_edge_;
};

}  // namespace multidendro::detail
