// The far ends of single linkage's intervals: in each wide node, the largest over pairs of children
// of the least distance between their leaves.
#pragma once

#include <algorithm>
#include <atomic>
#include <tuple>
#include <vector>

#include "../../tree.hpp"
#include "../loop/leaf_distances.hpp"
#include "../trees/drawing_order.hpp"
#include "forest.hpp"

namespace multidendro::detail {

class WidestSearch {
 public:
  // `smallest` is where each node's search starts, and `ceiling` is where it can stop.
  WidestSearch(const LeafDistances& leaves, const Tree& shape, const std::vector<double>& smallest,
               double ceiling, Team& team)
      : leaves_(leaves), team_(team), order_(shape), widest_(shape.nodes()), ceiling_(ceiling) {
    for (size_t node = 0; node < shape.nodes(); ++node) {
      widest_[node] = smallest[node];
      if (shape.offsets[node + 1] - shape.offsets[node] > 2)
        add_packs(node, children_of(shape, node));
    }
  }

  std::vector<double> run(Part part) {
    const size_t tasks = part.size(packs_.size());
    size_t pairs = 0;
    for (size_t own = 0; own < tasks; ++own) pairs += packs_[part.task(own)].pairs;
    team_.begin_stage("intervals", pairs);
    team_.run(tasks, leaves_.source().work(pairs), [&](size_t own, Worker& worker) {
      const size_t first = part.task(own);
      const Pack& pack = packs_[first];
      for (size_t other = first; other < packs_.size() && packs_[other].node == pack.node;
           ++other) {
        if (widest_[pack.node] >= lesser(ceiling_, pack.reach + packs_[other].reach)) break;
        if (other != first || pack.children.size() > 1) compare(pack, packs_[other], worker);
      }
      team_.advance(pack.pairs);
    });
    return {widest_.begin(), widest_.end()};
  }

 private:
  static constexpr size_t side = 256;

  // Small children that together fit the side of a tile, or one large child.
  struct Pack {
    size_t node;
    double reach;  // two children are no further apart than the sum of their packs'
    std::vector<Id> children;
    std::vector<Id> leaves;  // empty for a large child, which would be copied at every level
    size_t pairs = 0;        // of its leaves with those of this pack and the later ones
  };

  Ids leaves_of(const Pack& pack) const {
    return pack.leaves.empty() ? order_.leaves(pack.children[0]) : Ids(pack.leaves);
  }

  std::vector<double> distances(Id from, Ids to) const {
    std::vector<double> row(to.size());
    const size_t work = 8 * leaves_.source().work(to.size());
    team_.run(blocks_of(to.size(), side), work, [&](size_t task, Worker& worker) {
      leaves_.read({&from, 1}, to.slice(task * side, side), {&row[task * side], 0}, worker);
    });
    return row;
  }

  // The distances of some leaves from a central one, each with half of its detour.
  std::vector<double> from_centre(Ids all) const {
    const auto from_furthest = [&](const std::vector<double>& row) {
      return distances(all[first_least(row.size(), [&](size_t i) { return -row[i]; }).first], all);
    };
    std::vector<double> one = from_furthest(distances(all[0], all)), other = from_furthest(one);
    for (size_t i = 0; i < all.size(); ++i)
      one[i] = 2 * greater(one[i], other[i]) + leaves_.source().detour(all[i]);
    const Id centre = all[first_least(one.size(), [&](size_t i) { return one[i]; }).first];
    std::vector<double> row = distances(centre, all);
    for (double& distance : row) distance += leaves_.source().detour(centre) / 2;
    return row;
  }

  // The outer and the small children come first: they tend to be the farthest apart, which cuts the
  // rest short.
  void add_packs(size_t node, Ids children) {
    const auto size = [&](Id child) { return order_.leaves(child).size(); };
    const auto own = static_cast<Id>(leaves_.count() + node);
    const Ids all = order_.leaves(own);
    const bool has_centre = children.size() > 32 && all.size() > side &&
                            leaves_.scale().changes_nothing() &&
                            leaves_.source().detour(all[0]) < infinity;
    const std::vector<double> outwards = has_centre ? from_centre(all) : std::vector<double>();
    std::vector<std::tuple<double, size_t, Id>> sorted;
    for (const Id child : children) {
      const double* first =
          has_centre ? &outwards[order_.start(child) - order_.start(own)] : &infinity;
      sorted.emplace_back(-*std::min_element(first, first + (has_centre ? size(child) : 1)),
                          size(child), child);
    }
    std::sort(sorted.begin(), sorted.end());
    const size_t first = packs_.size();
    size_t room = 0;
    for (const auto& [inwards, count, child] : sorted) {
      const bool large = count > side / 4;
      if (large || count > room) {
        packs_.push_back({node, -inwards, {}, {}});
        room = large ? 0 : side;
      }
      Pack& pack = packs_.back();
      pack.children.push_back(child);
      if (large) continue;
      pack.leaves.insert(pack.leaves.end(), order_.leaves(child).begin(),
                         order_.leaves(child).end());
      room -= count;
    }
    for (size_t at = packs_.size(), later = 0; at-- > first;) {
      const size_t count = leaves_of(packs_[at]).size();
      packs_[at].pairs = count * (later + packs_[at].leaves.size());
      later += count;
    }
  }

  // Gives up as soon as every pair of children has come as close as the widest pair so far.
  void compare(const Pack& a, const Pack& b, Worker& worker) {
    const Ids a_leaves = leaves_of(a), b_leaves = leaves_of(b);
    const size_t count = a.children.size() * b.children.size();
    const Tile tile{worker.tile.room<double>(lesser(side, a_leaves.size()) * side), side};
    const Tile least{worker.columns.room<double>(count), b.children.size()};
    std::fill_n(least.cells, count, infinity);
    if (&a == &b) {
      for (size_t i = 0; i < a.children.size(); ++i) least.row(i)[i] = -largest_double;
    }

    std::atomic<double>& widest = widest_[a.node];
    double found = infinity;
    for (size_t top = 0; top < a_leaves.size(); top += side) {
      for (size_t left = 0; left < b_leaves.size(); left += side) {
        const Ids rows = a_leaves.slice(top, side), columns = b_leaves.slice(left, side);
        leaves_.read(rows, columns, tile, worker);
        fold(a, rows.size(), b, columns.size(), tile, least);
        worker.worked(rows.size() * columns.size());
        found = take_census(least.cells, count).extent.high;
        if (found <= widest) return;
      }
    }
    for (double known = widest; found > known && !widest.compare_exchange_weak(known, found);) {
    }
  }

  // Lowers each pair of children's least distance by what the tile holds for it.
  void fold(const Pack& a, size_t rows, const Pack& b, size_t columns, Tile tile,
            Tile least) const {
    const auto size = [&](const Pack& pack, size_t child, size_t all) {
      return pack.children.size() == 1 ? all : order_.leaves(pack.children[child]).size();
    };
    size_t ends[side];
    for (size_t j = 0, end = 0; j < b.children.size(); ++j) ends[j] = end += size(b, j, columns);
    for (size_t i = 0, row = 0; i < a.children.size(); ++i) {
      double* low = tile.row(row);
      for (const size_t end = row + size(a, i, rows); ++row < end;) {
        simd_for(columns,
                 [low, next = tile.row(row)](size_t c) { low[c] = lesser(low[c], next[c]); });
      }
      for (size_t j = 0, c = 0; j < b.children.size(); ++j) {
        double closest = least.row(i)[j];
        for (; c < ends[j]; ++c) closest = lesser(closest, low[c]);
        least.row(i)[j] = closest;
      }
    }
  }

  const LeafDistances& leaves_;
  Team& team_;
  DrawingOrder order_;
  std::vector<std::atomic<double>> widest_;
  double ceiling_;
  std::vector<Pack> packs_;
};

}  // namespace multidendro::detail
