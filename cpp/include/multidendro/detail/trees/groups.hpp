// What is measured for given groups: the pairs within each, and those with new items.
#pragma once

#include <cmath>
#include <vector>

#include "../base/sums.hpp"
#include "../proximities/proximities.hpp"

namespace multidendro::detail {

// For each member, over the others of its group.
struct WithinGroups {
  std::vector<double> totals, lows, highs;
};

// Group g has the members from offsets[g] to before offsets[g + 1]. A total is the order-free sum
// of the proximities to that power, each times the other's weight, if there are any.
inline WithinGroups within_groups(const Proximities& source, Ids members, Ids offsets, double power,
                                  const std::vector<double>& weights, Team& team) {
  constexpr Id band = 32;
  std::vector<std::pair<Id, Id>> tasks;  // a group, and the first of some of its members
  size_t pairs = 0;
  for (Id g = 0; g + 1 < offsets.size(); ++g) {
    for (Id top = offsets[g]; top < offsets[g + 1]; top += band) tasks.emplace_back(g, top);
    pairs += size_t{offsets[g + 1] - offsets[g]} * (offsets[g + 1] - offsets[g]);
  }
  const std::vector<double> zeros(members.size());
  WithinGroups found{zeros, zeros, zeros};
  team.begin_stage("groups", pairs);
  team.run(tasks.size(), source.work(pairs), [&](size_t task, Worker& worker) {
    const auto [g, top] = tasks[task];
    const Ids group = members.slice(offsets[g], offsets[g + 1] - offsets[g]);
    const Ids rows = group.slice(top - offsets[g], band);
    const Tile tile{worker.tile.room<double>(rows.size() * group.size()), group.size()};
    source.read(rows, group, tile, worker);
    for (size_t i = 0; i < rows.size(); ++i) {
      double* row = tile.row(i);
      const size_t own = top - offsets[g] + i;
      Extent extent = checked_census({rows[i], group.slice(0, own), row}).extent;
      extent += checked_census({rows[i], group.slice(own + 1), row + own + 1}).extent;
      row[own] = 0;
      for (size_t j = 0; j < group.size() && (power != 1 || !weights.empty()); ++j) {
        const double term = power == 1   ? row[j]
                            : power == 2 ? row[j] * row[j]
                                         : std::pow(greater(row[j], 0.0), power);
        row[j] = weights.empty() ? term : term * weights[offsets[g] + j];
      }
      found.totals[top + i] = order_free_sum(group.size(), [row](size_t j) { return row[j]; });
      found.lows[top + i] = extent.low, found.highs[top + i] = extent.high;
      worker.worked(4 * group.size());
    }
    team.advance(rows.size() * group.size());
  });
  return found;
}

inline void read_block(const Proximities& source, Ids rows, Ids columns, double* out, Team& team) {
  constexpr size_t side = 256;
  const size_t across = blocks_of(columns.size(), side);
  team.run(blocks_of(rows.size(), side) * across, source.work(rows.size() * columns.size()),
           [&](size_t task, Worker& worker) {
             const size_t top = task / across * side, left = task % across * side;
             const Ids down = rows.slice(top, side), some = columns.slice(left, side);
             const Tile tile{out + top * columns.size() + left, columns.size()};
             source.read(down, some, tile, worker);
             for (size_t i = 0; i < down.size(); ++i) checked_census({down[i], some, tile.row(i)});
           });
}

}  // namespace multidendro::detail
