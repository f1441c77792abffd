// The distances from a new supercluster to a block of others, from those of the children.
#pragma once

#include <functional>

#include "../base/sums.hpp"
#include "../proximities/proximities.hpp"
#include "clusters.hpp"
#include "group_columns.hpp"
#include "linkage.hpp"

namespace multidendro::detail {

// `Distances` has read(rows, columns, tile, worker).
template <class Distances>
class Fuser {
 public:
  Fuser(const Linkage& linkage, const Distances& rows, const Clusters& clusters, Worker& worker)
      : linkage_(linkage), rows_(rows), clusters_(clusters), worker_(worker) {}

  // The common case: two children, `between` apart, and clusters that stay as they are.
  double* pair_to_clusters(Ids children, double between, Ids others) {
    const size_t count = others.size(), stride = padded(count);
    const Tile tile{worker_.tile.room<double>(3 * stride), stride};
    rows_.read(children, others, tile, worker_);
    if (linkage_.uses_weight()) clusters_.read_weights(others, tile.row(2));
    const double wa = clusters_.weight(children[0]), wb = clusters_.weight(children[1]);
    linkage_.pairs({tile.row(0), tile.row(1), tile.row(2), count, between, wa, wb}, true,
                   tile.cells);
    return tile.cells;
  }

  double* to_clusters(Ids children, Side side, Ids others) {
    return combine(children, side, others, nullptr);
  }

  // One distance for each of the block's groups.
  double* to_groups(Ids children, Side side, const GroupColumns& block) {
    const double* by_column = combine(children, side, block.ids(), &block);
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
  double* combine(Ids children, Side side, Ids columns, const GroupColumns* groups) {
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
    const Tile state{worker_.columns.room<double>(9 * stride), stride};
    double *low = state.row(0), *high = state.row(1);
    const auto pool = [&](double* values, auto operation) {
      if (groups) groups->pool(values, operation);
    };

    simd_for(count, [=](size_t c) { low[c] = infinity, high[c] = -infinity; });
    for_each_child(true, [&](const double* d, double) {
      simd_for(count, [=](size_t c) MULTIDENDRO_INLINE {
        low[c] = lesser(low[c], d[c]);
        high[c] = greater(high[c], d[c]);
      });
    });

    const Summation* sums = linkage_.sums();
    const bool picks_low = !sums && linkage_.pick({0, 1}) == 0;
    if (sums || picks_low) pool(low, [](double a, double b) { return lesser(a, b); });
    if (!picks_low) pool(high, [](double a, double b) { return greater(a, b); });
    if (!sums) return picks_low ? low : high;

    double *weights = state.row(2), *ones = state.row(7), *zeros = state.row(8);
    clusters_.read_weights(columns, weights);
    if (!groups) simd_for(count, [=](size_t c) { ones[c] = 1, zeros[c] = 0; });
    const Sides others = groups ? groups->sides() : Sides{weights, ones, zeros, zeros};
    const SumBlock block{side, others,       count,        weights,      low,
                         high, state.row(3), state.row(4), state.row(5), state.row(6)};
    sums->start(block);
    // Duplicates are all equally far from anything, which leaves nothing to add.
    if (!std::equal(low, low + count, high)) {
      for_each_child(height < children.size(),
                     [&](const double* d, double weight) { sums->add(block, d, weight); });
      pool(block.coarse, std::plus<>());
      pool(block.fine, std::plus<>());
    }
    sums->finish(block, low);
    return low;
  }

  const Linkage& linkage_;
  const Distances& rows_;
  const Clusters& clusters_;
  Worker& worker_;
};

}  // namespace multidendro::detail
