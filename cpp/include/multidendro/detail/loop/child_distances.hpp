// What the distances between a node's own children give: its fusion interval, its natural value,
// and the linkage's sum within it.
#pragma once

#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "../base/extent.hpp"
#include "../base/sums.hpp"
#include "../base/team.hpp"
#include "clusters.hpp"
#include "leaf_distances.hpp"
#include "linkage.hpp"
#include "nodes.hpp"

namespace multidendro::detail {

// `Distances` has read(rows, columns, tile, worker) for ascending ids.
template <class Distances>
class ChildDistances {
 public:
  ChildDistances(const Distances& distances, const Clusters& clusters, const Groups& groups,
                 Team& team)
      : distances_(distances), clusters_(clusters), groups_(groups), team_(team) {
    for (size_t g = 0; g < groups.size(); ++g) {
      sides_.push_back(clusters.side(groups[g]));
      for (size_t top = 0; top + 1 < groups[g].size(); top += height) bands_.emplace_back(g, top);
      work_ += 100 + pairs_of(groups[g].size());
    }
    extents_ = reduce<Extent>([](size_t) { return true; },
                              [](size_t, const Pairs& pairs, Worker&) {
                                return take_census(pairs.distances, pairs.count).extent;
                              });
  }

  // The natural values are of that kind of mean.
  std::vector<Fusion> fusions(const Summation& natural) const {
    const std::vector<double> totals = sums(natural);
    std::vector<Fusion> result;
    for (size_t g = 0; g < extents_.size(); ++g) {
      const Extent extent = extents_[g];
      const double mean =
          is_uniform(g) ? extent.high : natural.mean(totals[g] / sides_[g].pair_weight, extent);
      if (!is_uniform(g) && !std::isfinite(mean)) throw_overflow();
      result.push_back({extent.high, mean});
    }
    return result;
  }

  std::vector<Fusion> fusions(const Linkage& linkage) const {
    if (linkage.sums()) return fusions(*linkage.natural_mean());
    std::vector<Fusion> result;
    for (const Extent& extent : extents_) result.push_back({extent.high, linkage.pick(extent)});
    return result;
  }

  std::vector<Side> sides(const Linkage& linkage) const {
    std::vector<Side> result = sides_;
    if (!linkage.uses_within()) return result;
    const std::vector<double> totals = sums(*linkage.sums());
    for (size_t g = 0; g < result.size(); ++g) {
      const double uniform = linkage.sums()->weight_within(result[g]) * extents_[g].low;
      result[g].within = is_uniform(g) ? uniform : totals[g];
    }
    return result;
  }

 private:
  static constexpr size_t height = 64, width = 512;

  // One child against some later ones.
  struct Pairs {
    double weight;
    const double* weights;
    double* distances;
    size_t count;
  };

  // True of two children and of duplicates, which then need no second look.
  bool is_uniform(size_t g) const { return extents_[g].low == extents_[g].high; }

  std::vector<double> sums(const Summation& terms) const {
    const auto sum_stretch = [&](size_t g, const Pairs& pairs, Worker& worker) {
      const auto [weight, weights, coarse, count] = pairs;
      const Extent extent = extents_[g];
      const Grid grid = Grid::spanning(terms.largest_term(extent) * terms.weight_within(sides_[g]),
                                       static_cast<double>(pairs_of(groups_[g].size())));
      double* fine = worker.columns.room<double>(count);
      terms.split(grid, extent, weight, weights, coarse, fine, count);
      return Bins{fold(coarse, count, std::plus<>()), fold(fine, count, std::plus<>())};
    };
    std::vector<double> totals;
    for (const Bins& bins : reduce<Bins>([&](size_t g) { return !is_uniform(g); }, sum_stretch)) {
      totals.push_back(bins.total());
    }
    return totals;
  }

  // Adds up, for each wanted group, what `measure` makes of its pairs of children.
  template <class Result, class Wanted, class Measure>
  std::vector<Result> reduce(Wanted wanted, Measure measure) const {
    std::vector<Result> shares(bands_.size()), results(groups_.size());
    team_.run(bands_.size(), work_, [&](size_t task, Worker& worker) {
      const auto [g, top] = bands_[task];
      if (!wanted(g)) return;
      const Ids children = groups_[g];
      const Ids rows = children.slice(top, lesser(height, children.size() - 1 - top));
      Result share;
      for (size_t left = top + 1; left < children.size(); left += width) {
        const Ids columns = children.slice(left, width);
        const size_t stride = columns.size() + 8;
        const Tile tile{worker.tile.room<double>((rows.size() + 1) * stride), stride};
        double* weights = tile.row(rows.size());
        clusters_.read_weights(columns, weights);
        distances_.read(rows, columns, tile, worker);
        for (size_t i = 0; i < rows.size(); ++i) {
          const size_t skip = columns.count_below(rows[i] + 1);
          share += measure(g,
                           Pairs{clusters_.weight(rows[i]), weights + skip, tile.row(i) + skip,
                                 columns.size() - skip},
                           worker);
        }
        worker.worked(rows.size() * columns.size());
      }
      shares[task] = share;
    });
    for (size_t task = 0; task < bands_.size(); ++task) results[bands_[task].first] += shares[task];
    return results;
  }

  const Distances& distances_;
  const Clusters& clusters_;
  const Groups& groups_;
  Team& team_;
  std::vector<std::pair<size_t, size_t>> bands_;  // a group, and the first of some of its children
  size_t work_ = 0;
  std::vector<Side> sides_;
  std::vector<Extent> extents_;
};

}  // namespace multidendro::detail
