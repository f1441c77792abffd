// The distances from a new supercluster to a block of others, from those of the children.
#pragma once

#include <functional>

#include "../base/sums.hpp"
#include "../loop/agglomerate.hpp"
#include "../loop/clusters.hpp"
#include "../loop/linkages.hpp"
#include "group_columns.hpp"
#include "rows.hpp"

namespace multidendro::detail {

template <class Linkage>
class Fuser {
 public:
  Fuser(const Linkage& linkage, const Rows& rows, const Clusters& clusters, Worker& worker)
      : linkage_(linkage), rows_(rows), clusters_(clusters), worker_(worker) {}

  // The common case: two children, `between` apart, and clusters that stay as they are.
  double* pair_to_clusters(Ids children, double between, Ids others) {
    const Tile tile = read_children(children, others);
    return pair_to_clusters({children[0], children[1], between}, tile.row(0), tile.row(1), others);
  }

  // The distances from the children of one or more pairs, ascending.
  Tile read_children(Ids children, Ids others) {
    const size_t stride = padded(others.size());
    const Tile tile{worker_.tile.room<double>(children.size() * stride), stride};
    rows_.read(children, others, tile, worker_);
    if constexpr (Linkage::uses_weight) {
      clusters_.read_weights(others, weights_ = worker_.columns.room<double>(others.size()));
    }
    return tile;
  }

  // From two rows of the tile that was read last. The result takes the place of the first.
  double* pair_to_clusters(Couple couple, double* to_a, const double* to_b, Ids others) const {
    const double wa = clusters_.weight(couple.first), wb = clusters_.weight(couple.second);
    simd_for(others.size(),
             [=, linkage = linkage_, weights = weights_](size_t j) MULTIDENDRO_INLINE {
               const double weight = Linkage::uses_weight ? weights[j] : 1;
               to_a[j] = linkage.pair({to_a[j], to_b[j], couple.distance, wa, wb, weight}).tidy;
             });
    return to_a;
  }

  double* to_clusters(Ids children, Side side, Ids others) {
    const auto sides = [](const double* weights) {
      return [weights](size_t c) MULTIDENDRO_INLINE { return Side{weights[c]}; };
    };
    return combine(children, side, others, sides, [](double*, auto) {});
  }

  // One distance for each of the block's groups.
  double* to_groups(Ids children, Side side, const GroupColumns& block) {
    const double* by_column = combine(
        children, side, block.ids(), [&](const double*) { return block.sides(); },
        [&](double* values, auto operation) { block.pool(values, operation); });
    const Ids leaders = block.leaders();
    double* by_group = worker_.tile.room<double>(leaders.size());
    for (size_t g = 0; g < leaders.size(); ++g) by_group[g] = by_column[leaders[g]];
    return by_group;
  }

 private:
  static constexpr size_t most_tile_cells = size_t{1} << 16;

  static size_t padded(size_t count) { return (blocks_of(count, 8) | 1) * 8; }

  // One pass finds the extent of each target's distances, and a second adds them on a grid that
  // spans it. Children too many for one tile are read in bands, and twice.
  template <class SidesOf, class Pool>
  double* combine(Ids children, Side side, Ids columns, SidesOf sides_of, Pool pool) {
    const size_t count = columns.size(), stride = padded(count);
    const size_t height = std::clamp<size_t>(most_tile_cells / stride, 1, children.size());
    const Tile tile{worker_.tile.room<double>(height * stride), stride};
    const auto for_each_child = [&](bool must_read, auto visit) {
      for (size_t top = 0; top < children.size(); top += height) {
        const Ids band = children.slice(top, height);
        if (must_read) rows_.read(band, columns, tile, worker_);
        for (size_t i = 0; i < band.size(); ++i) visit(tile.row(i), clusters_.weight(band[i]));
        worker_.worked(band.size() * count);
      }
    };
    const Tile state{worker_.columns.room<double>(7 * stride), stride};
    double *low = state.row(0), *high = state.row(1);
    const Linkage linkage = linkage_;

    simd_for(count, [=](size_t c) { low[c] = infinity, high[c] = -infinity; });
    for_each_child(true, [&](const double* d, double) {
      simd_for(count, [=](size_t c) MULTIDENDRO_INLINE {
        low[c] = lesser(low[c], d[c]);
        high[c] = greater(high[c], d[c]);
      });
    });

    if constexpr (!Linkage::sums) {
      double* picked = linkage.pick({0, 1}) == 0 ? low : high;
      pool(picked,
           [linkage](double a, double b) { return linkage.pick({lesser(a, b), greater(a, b)}); });
      return picked;
    } else {
      pool(low, [](double a, double b) { return lesser(a, b); });
      pool(high, [](double a, double b) { return greater(a, b); });
      double *weights = state.row(2), *coarse = state.row(3), *fine = state.row(4);
      double *coarse_grid = state.row(5), *fine_grid = state.row(6);
      clusters_.read_weights(columns, weights);
      const auto other = sides_of(weights);

      simd_for(count, [=](size_t c) MULTIDENDRO_INLINE {
        const double largest = linkage.largest_term({low[c], high[c]});
        const Grid grid = Grid::spanning(largest * linkage.total_weight(side, other(c)),
                                         side.children * other(c).children);
        coarse_grid[c] = grid.coarse, fine_grid[c] = grid.fine;
        coarse[c] = fine[c] = 0;
      });
      // Duplicates are all equally far from anything, which leaves nothing to add.
      if (!std::equal(low, low + count, high)) {
        for_each_child(height < children.size(), [&](const double* d, double wi) {
          simd_for(count, [=](size_t c) MULTIDENDRO_INLINE {
            const double term =
                linkage.weight(wi, weights[c]) * linkage.term(d[c], {low[c], high[c]});
            const Bins parts = Grid{coarse_grid[c], fine_grid[c]}.split(term);
            coarse[c] += parts.coarse;
            fine[c] += parts.fine;
          });
        });
        pool(coarse, std::plus<>());
        pool(fine, std::plus<>());
      }
      simd_for(count, [=](size_t c) MULTIDENDRO_INLINE {
        const Extent extent{low[c], high[c]};
        const double uniform = extent.low * linkage.total_weight(side, other(c));
        const double added = coarse[c] + fine[c];
        low[c] =
            linkage.finish(extent.low == extent.high ? uniform : added, extent, side, other(c));
      });
      return low;
    }
  }

  const Linkage& linkage_;
  const Rows& rows_;
  const Clusters& clusters_;
  Worker& worker_;
  double* weights_ = nullptr;
};

}  // namespace multidendro::detail
