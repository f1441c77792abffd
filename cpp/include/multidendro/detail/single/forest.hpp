// All that single linkage needs of the distances: which leaves are connected at each height.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "../base/basics.hpp"
#include "../base/extent.hpp"
#include "../base/simd.hpp"
#include "../base/team.hpp"
#include "../loop/leaf_distances.hpp"

namespace multidendro::detail {

struct Edge {
  Id first, second;
  double length;
};

// Has the components of a minimum spanning forest at every height, and takes edges in any order.
// Each leaf hangs from one of higher rank; ranks are scrambled ids, which keeps the paths short.
struct Forest {
  std::vector<Id> parent;
  std::vector<double> height;  // infinite for a root
  Census census;               // of the proximities that went in, as they were given

  explicit Forest(size_t leaves) : parent(first_ids(leaves)), height(leaves, infinity) {}

  void add(Id a, Id b, double distance) {
    while (distance < infinity) {
      a = top(a, distance);
      b = top(b, distance);
      if (a == b) return;
      if (rank(a) > rank(b)) std::swap(a, b);
      // The edge that this one displaces still connects the two at its own height.
      distance = std::exchange(height[a], distance);
      a = std::exchange(parent[a], b);
    }
  }

  void add(const Forest& other) {
    for (Id leaf = 0; leaf < parent.size(); ++leaf)
      add(leaf, other.parent[leaf], other.height[leaf]);
    census += other.census;
  }

  std::vector<Edge> edges() const {
    std::vector<Edge> result;
    for (Id leaf = 0; leaf < parent.size(); ++leaf) {
      if (height[leaf] < infinity) result.push_back({leaf, parent[leaf], height[leaf]});
    }
    return result;
  }

 private:
  static std::uint32_t rank(Id id) {
    id *= 0x9e3779b1u;
    return (id ^ id >> 15) * 0x85ebca77u;
  }

  Id top(Id leaf, double limit) {
    for (; height[leaf] <= limit; leaf = parent[leaf]) {
      while (height[parent[leaf]] <= height[leaf]) parent[leaf] = parent[parent[leaf]];
    }
    return leaf;
  }
};

// Of the threads that had a share in the work.
inline Forest joined(const std::vector<std::optional<Forest>>& shares, size_t leaves) {
  Forest whole(leaves);
  for (const auto& share : shares) {
    if (share) whole.add(*share);
  }
  return whole;
}

// Prim's algorithm on the bipartite graph of a tile that fits in the cache. Each leaf is joined to
// the one reached before it, which connects the same leaves at each height as the true edges would.
template <size_t side>
class TileSpanner {
 public:
  static constexpr size_t stride = side + 8;

  static void span(Ids rows, Ids columns, const double* tile, double* turned, Forest& forest) {
    transpose(tile, rows.size(), columns.size(), turned);
    Front to_columns(columns), to_rows(rows);
    const size_t start = to_rows.take_least();
    Id last = rows[start];
    to_columns.relax(tile + start * stride);
    for (size_t left = rows.size() + columns.size() - 1; left > 0; --left) {
      const bool is_row = to_rows.least < to_columns.least;
      Front& front = is_row ? to_rows : to_columns;
      const double distance = front.least;
      const size_t at = front.take_least();
      forest.add(std::exchange(last, front.ids[at]), front.ids[at], distance);
      (is_row ? to_columns : to_rows).relax((is_row ? tile : turned) + at * stride);
    }
  }

 private:
  // How close each leaf of one side is to the tree; NaN, which loses every comparison, once in it.
  struct Front {
    Ids ids;
    double least = infinity;
    alignas(64) double distance[side];

    explicit Front(Ids leaves) : ids(leaves) {
      std::fill(std::fill_n(distance, ids.size(), infinity), distance + side, not_a_number);
    }

    void relax(const double* edges) {
      least =
          least_of([edges, own = distance](size_t i) { return own[i] = lesser(own[i], edges[i]); });
    }

    size_t take_least() {
      const size_t at = vectorized([own = distance, wanted = least]() MULTIDENDRO_INLINE {
        std::int64_t where = 0;
        for (std::int64_t i = 0; i < std::int64_t{side}; ++i) {
          where = greater(where, i & -std::int64_t{own[i] == wanted});
        }
        return static_cast<size_t>(where);
      });
      distance[at] = not_a_number;
      least = least_of([own = distance](size_t i) { return own[i]; });
      return at;
    }

    template <class Value>
    static double least_of(Value value) {
      return vectorized([value]() MULTIDENDRO_INLINE {
        std::int64_t lowest = ordinal(infinity);
        MULTIDENDRO_INDEPENDENT
        for (size_t l = 0; l < lanes; ++l) {
          double low = infinity;
          for (size_t start = 0; start < side; start += lanes) low = lesser(low, value(start + l));
          lowest = lesser(lowest, ordinal(low));
        }
        return from_ordinal(lowest);
      });
    }
  };

  static void transpose(const double* tile, size_t rows, size_t columns, double* turned) {
    for (size_t top = 0; top < rows; top += 8) {
      for (size_t j = 0; j < columns; ++j) {
        for (size_t i = top; i < top + 8; ++i) turned[j * stride + i] = tile[i * stride + j];
      }
    }
  }
};

template <size_t side>
Forest span_tiles(const LeafDistances& leaves, Team& team, Part part) {
  constexpr size_t stride = TileSpanner<side>::stride;
  const size_t n = leaves.count(), blocks = blocks_of(n, side);
  const size_t tasks = part.size(pairs_of(blocks + 1));
  std::vector<Id> all = leaves.source().handy_order();
  if (all.empty()) all = first_ids(n);
  std::vector<std::optional<Forest>> shares(team.size());

  team.begin_stage("spanning tree", tasks);
  const size_t work = leaves.source().work(pairs_of(n) / part.count);
  team.run(tasks, work, [&](size_t own, Worker& worker) {
    size_t top = 0, offset = part.task(own);
    for (; offset >= blocks - top; ++top) offset -= blocks - top;
    const Ids rows = Ids(all).slice(top * side, side);
    const Ids columns = Ids(all).slice((top + offset) * side, side);
    const size_t cells = blocks_of(lesser(n, side), 8) * 8 * stride;
    const Tile tile{worker.tile.room<double>(2 * cells), stride};
    if (!shares[worker.index]) {
      shares[worker.index].emplace(n);
      // The kernels run over the padding, whose values then count for nothing.
      std::fill_n(tile.cells, 2 * cells, 0.0);
    }
    Forest& forest = *shares[worker.index];

    leaves.source().read(rows, columns, tile, worker);
    for (size_t i = 0; i < rows.size(); ++i) {
      const size_t skip = offset == 0 ? i + 1 : 0;
      forest.census += checked_census({rows[i], columns.slice(skip), tile.row(i) + skip});
      leaves.to_working(rows[i], columns, tile.row(i));
    }
    if (offset == 0) {
      for (size_t i = 0; i < rows.size(); ++i) {
        // A leaf is on both sides of this tile, and the upper half is the one that was checked.
        for (size_t j = 0; j < i; ++j) tile.row(i)[j] = tile.row(j)[i];
        tile.row(i)[i] = -infinity;
      }
    }
    TileSpanner<side>::span(rows, columns, tile.cells, tile.cells + cells, forest);
    team.advance(1);
  });
  return joined(shares, n);
}

// The forest of a part of the tiles, over working distances. Checks the input on the way.
inline Forest spanning_forest(const LeafDistances& leaves, Team& team, Part part = {}) {
  // Getting wide rows ready for a tile costs more than a larger tile loses in the cache.
  const bool is_wide = leaves.source().work(1) > 8 && leaves.count() > 4096;
  return is_wide ? span_tiles<512>(leaves, team, part) : span_tiles<256>(leaves, team, part);
}

}  // namespace multidendro::detail
