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
        parents_(2 * wide.leaves, none) {}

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
    std::vector<Id> apart, owners;  // the leaves of the children that no tie has reached yet
    for (Id child = 1; child < children.size(); ++child) {
      const Ids own = order_.leaves(children[child]);
      apart.insert(apart.end(), own.begin(), own.end());
      owners.resize(apart.size(), child);
    }
    std::priority_queue<Id, std::vector<Id>, std::greater<>> reached;
    std::vector<unsigned char> is_reached(children.size()), is_in(children.size());
    for (Id child = 0, left = static_cast<Id>(children.size()); --left > 0;) {
      const std::vector<Id> tied = tied_with(order_.leaves(children[child]), apart, window);
      const Id neighbour = child == 0 ? owners[neighbour_in_r(node, tied, apart)] : 0;
      for (const Id at : tied) {
        if (!std::exchange(is_reached[owners[at]], true)) reached.push(owners[at]);
      }
      size_t kept = tied.empty() ? apart.size() : 0;
      for (size_t at = kept; at < apart.size(); ++at) {
        if (!is_reached[owners[at]]) apart[kept] = apart[at], owners[kept++] = owners[at];
      }
      apart.resize(kept), owners.resize(kept);
      while (!reached.empty() && is_in[reached.top()]) reached.pop();
      if (reached.empty()) throw_changed_input();
      is_in[child = child == 0 ? neighbour : reached.top()] = true;
      node = join(node, binary_ids_[children[child]], window);
    }
    return node;
  }

  // R remembers a cluster's first nearest neighbour, and looks again only when that one merges. So
  // it may miss one that has come to an earlier place since. Returns where a leaf of it is in
  // `apart`.
  Id neighbour_in_r(Id cluster, Ids tied, Ids apart) const {
    if (tied.size() == 0) throw_changed_input();
    std::vector<Id> holders;
    for (const Id at : tied) holders.push_back(apart[at]);
    for (Id now = cluster;;) {
      size_t first = 0;
      for (size_t i = 0; i < holders.size(); ++i) {
        while (parents_[holders[i]] <= now) holders[i] = parents_[holders[i]];
        if (places_[holders[i]] < places_[holders[first]]) first = i;
      }
      if ((now = parents_[holders[first]]) == none) return tied[first];
      team_.caller().worked(holders.size());
    }
  }

  // The places of the columns that are tied with one of the rows.
  std::vector<Id> tied_with(Ids rows, Ids columns, const Window& window) {
    constexpr size_t side = 256;
    const double end = columns.size() > 0 ? window.end() : 0;
    std::vector<unsigned char> is_tied(columns.size());
    const size_t work = leaves_.source().work((rows.size() + 8) * columns.size());
    team_.run(blocks_of(columns.size(), side), work, [&](size_t task, Worker& worker) {
      const Ids block = columns.slice(task * side, side);
      const Tile tile{worker.tile.room<double>(side * side), side};
      for (size_t top = 0; top < rows.size(); top += side) {
        leaves_.read(rows.slice(top, side), block, tile, worker);
        for (size_t i = 0; i < lesser(side, rows.size() - top); ++i) {
          for_each_below(
              tile.row(i), block.size(), [end] { return end; },
              [&](size_t at) { is_tied[task * side + at] = true; });
        }
      }
    });
    std::vector<Id> tied;
    for (Id at = 0; at < columns.size(); ++at) {
      if (is_tied[at]) tied.push_back(at);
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
};

}  // namespace multidendro::detail
