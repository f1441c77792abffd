// Single linkage with its ties broken: each wide node is taken apart into pairs, as R would merge
// them if the items came in the order of their ranks.
#pragma once

#include <algorithm>
#include <functional>
#include <queue>
#include <vector>

#include "../loop/leaf_distances.hpp"
#include "../loop/nodes.hpp"
#include "../trees/drawing_order.hpp"

namespace multidendro::detail {

class SingleByRank {
 public:
  // `smallest` is the distance at which the step of each node began.
  SingleByRank(const LeafDistances& leaves, const Tree& wide, const std::vector<double>& smallest,
               const std::vector<Id>& ranks, Team& team)
      : leaves_(leaves),
        wide_(wide),
        smallest_(smallest),
        team_(team),
        order_(wide),
        places_(ranks),
        binary_ids_(first_ids(wide.leaves + wide.nodes())),
        parents_(2 * wide.leaves, none),
        owners_(wide.leaves, none) {}

  Tree run() {
    tree_.leaves = wide_.leaves;
    team_.begin_stage("merging", wide_.leaves);
    const auto is_earlier = [&](Id a, Id b) {
      return places_[binary_ids_[a]] < places_[binary_ids_[b]];
    };
    for (size_t first = 0, node = 0; first < wide_.nodes(); first = node) {
      std::vector<std::pair<std::vector<Id>, size_t>> step;
      for (; node < wide_.nodes() && wide_.step[node] == wide_.step[first]; ++node) {
        std::vector<Id>& children = step.emplace_back(children_of(wide_, node), node).first;
        std::sort(children.begin(), children.end(), is_earlier);
      }
      std::sort(step.begin(), step.end(),
                [&](auto& a, auto& b) { return is_earlier(a.first[0], b.first[0]); });
      for (const auto& [children, own] : step) {
        binary_ids_[wide_.leaves + own] = absorb(children, Window(leaves_.scale(), smallest_[own]));
      }
    }
    return std::move(tree_);
  }

 private:
  static constexpr Id none = ~Id{0};

  // The first child takes in the others, each time the first of those that it is tied with.
  Id absorb(Ids children, const Window& window) {
    Id node = binary_ids_[children[0]];
    if (children.size() == 2) return join(node, binary_ids_[children[1]], window);
    std::vector<Id> apart;
    for (Id child = 1; child < children.size(); ++child) {
      for (const Id leaf : order_.leaves(children[child]))
        owners_[apart.emplace_back(leaf)] = child;
    }
    const double end = window.end();
    std::priority_queue<Id, std::vector<Id>, std::greater<>> reached;
    std::vector<unsigned char> is_in(children.size());
    for (Id child = 0, left = static_cast<Id>(children.size()); --left > 0;) {
      const std::vector<Id> tied = tied_with(order_.leaves(children[child]), apart, end);
      const Id neighbour = child == 0 ? owners_[neighbour_in_r(node, tied, children)] : 0;
      for (const Id leaf : tied) {
        if (owners_[leaf] == none) continue;
        reached.push(owners_[leaf]);
        for (const Id own : order_.leaves(children[owners_[leaf]])) owners_[own] = none;
      }
      while (!reached.empty() && is_in[reached.top()]) reached.pop();
      if (reached.empty()) throw_changed_input();
      is_in[child = child == 0 ? neighbour : reached.top()] = true;
      node = join(node, binary_ids_[children[child]], window);
    }
    return node;
  }

  // R remembers a cluster's first nearest neighbour, and looks again only when that one merges. So
  // it may miss one that has come to an earlier place since. Returns one of its leaves.
  Id neighbour_in_r(Id cluster, Ids tied, Ids children) const {
    if (tied.size() == 0) throw_changed_input();
    std::vector<Id> holders(tied.begin(), tied.end());
    Id earliest = none;
    for (const Id leaf : tied)
      earliest = lesser(earliest, places_[binary_ids_[children[owners_[leaf]]]]);
    for (Id now = cluster;;) {
      size_t first = 0;
      for (size_t i = 0; i < holders.size(); ++i) {
        while (parents_[holders[i]] <= now) holders[i] = parents_[holders[i]];
        if (places_[holders[i]] < places_[holders[first]]) first = i;
      }
      now = parents_[holders[first]];
      if (now == none || places_[holders[first]] == earliest) return tied[first];
      team_.caller().worked(holders.size());
    }
  }

  // Those of the leaves still `apart` that are below `end` from one of the rows.
  std::vector<Id> tied_with(Ids rows, std::vector<Id>& apart, double end) {
    std::vector<Id> tied;
    const PairList* list = as_list(leaves_.source());
    if (list && leaves_.scale().working(list->fill()) >= end) {
      for (const Id row : rows) {
        const Stretch own = list->of(row);
        for (size_t at = 0; at < own.columns.size(); ++at) {
          if (owners_[own.columns[at]] != none && leaves_.scale().working(own.values[at]) < end)
            tied.push_back(own.columns[at]);
        }
      }
      return tied;
    }
    constexpr size_t side = 256;
    const auto is_reached = [&](Id leaf) { return owners_[leaf] == none; };
    apart.erase(std::remove_if(apart.begin(), apart.end(), is_reached), apart.end());
    std::vector<unsigned char> is_tied(apart.size());
    const size_t work = leaves_.source().work((rows.size() + 8) * apart.size());
    team_.run(blocks_of(apart.size(), side), work, [&](size_t task, Worker& worker) {
      const Ids block = Ids(apart).slice(task * side, side);
      const Tile tile{worker.tile.room<double>(side * side), side};
      // In a wide tie, the first few rows reach everything.
      for (size_t top = 0, height = 16, count = 0; top < rows.size() && count < block.size();
           top += std::exchange(height, side)) {
        leaves_.read(rows.slice(top, height), block, tile, worker);
        for (size_t i = 0; i < lesser(height, rows.size() - top); ++i) {
          for_each_below(
              tile.row(i), block.size(), [end] { return end; },
              [&](size_t at) { count += !std::exchange(is_tied[task * side + at], true); });
        }
      }
    });
    for (size_t at = 0; at < apart.size(); ++at) {
      if (is_tied[at]) tied.push_back(apart[at]);
    }
    return tied;
  }

  Id join(Id first, Id second, const Window& window) {
    const Id children[] = {lesser(first, second), greater(first, second)};
    const auto step = static_cast<std::int64_t>(tree_.nodes() + 1);
    add_node(tree_, {children, 2}, step, leaves_.scale(), window,
             {window.smallest(), window.smallest()});
    parents_[first] = parents_[second] = static_cast<Id>(places_.size());
    places_.push_back(places_[first]);
    team_.advance(1);
    return parents_[first];
  }

  const LeafDistances& leaves_;
  const Tree& wide_;
  const std::vector<double>& smallest_;
  Team& team_;
  DrawingOrder order_;
  Tree tree_;
  std::vector<Id> places_, binary_ids_, parents_;
  std::vector<Id> owners_;  // of a leaf, its child in the node at hand, until a tie reaches that
};

}  // namespace multidendro::detail
