// The short pairs of points, from the spatial index instead of from every pair.
#pragma once

#include <vector>

#include "../loop/leaf_distances.hpp"
#include "../spatial/point_index.hpp"
#include "blocks.hpp"
#include "short_pairs.hpp"

namespace multidendro::detail {

// A total from which on every working distance is at or above `limit`.
inline double total_beyond(double limit, const PointIndex& index, const WorkingScale& scale) {
  if (!(limit > 0)) return 0;
  constexpr double margin = 1 + 0x1p-20;
  const double distance = std::pow(limit, 1 / scale.exponent()) * margin;
  const Metric metric = index.table().metric();  // an arc is no shorter than its chord
  const double total =
      metric == Metric::euclidean || metric == Metric::haversine ? distance * distance : distance;
  return greater(total, std::numeric_limits<double>::min());
}

// The index sees too few pairs for a census, and must change no bit. So, with it or without, the
// typical distance is the widest span of a column without its extremes.
inline void set_typical_from_columns(const Proximities& source, Census& census) {
  const auto& table = static_cast<const NumberTable&>(source);
  std::vector<double> cells(table.items());
  const auto tenth = static_cast<std::ptrdiff_t>(cells.size() / 10);
  double span = 0;
  for (size_t k = 0; k < table.width(); ++k) {
    for (size_t i = 0; i < cells.size(); ++i) cells[i] = table.row(i)[k];
    std::nth_element(cells.begin(), cells.begin() + tenth, cells.end());
    const double low = cells.begin()[tenth];
    std::nth_element(cells.begin(), cells.end() - 1 - tenth, cells.end());
    span = greater(span, cells.end()[-1 - tenth] - low);
  }
  if (table.metric() == Metric::sqeuclidean) span *= span;
  const Census own = take_census(&span, 1);
  if (table.metric() == Metric::haversine) census.extent.high = arc_of(infinity);
  census.exponents = own.exponents, census.counted = own.counted;
}

inline Census collect_near_pairs(const PointIndex& index, const LeafDistances& leaves,
                                 PairCollector& collector, Team& team) {
  struct alignas(64) Share {
    Census totals;
  };
  std::vector<Share> shares(team.size());
  team.begin_stage("short pairs", index.boxes().buckets());
  team.run(index.boxes().buckets(), 1000 * index.count(), [&](size_t home, Worker& worker) {
    Census& census = shares[worker.index].totals;
    const double wanted = total_beyond(collector.limit(), index, leaves.scale());
    for (size_t own = 0; own < index.rows_of(home).size(); ++own) {
      // The least distance other than zero is part of the census, be it short or not.
      double limit = greater(wanted, census.least);
      const auto visit = [&](double* totals, size_t node) {
        if (node < home) return;
        const size_t skip = node == home ? own + 1 : 0;
        const Ids others = index.rows_of(node).slice(skip);
        for_each_below(
            totals + skip, others.size(), [&] { return limit; },
            [&](size_t at) {
              const double total = totals[skip + at];
              census += {{total, total}, total > 0 ? total : infinity};
              double distance = index.distance(total);
              const Id row = index.row(home * bucket + own);
              leaves.to_working(row, others.slice(at, 1), &distance);
              if (distance < collector.limit()) collector.add({row, others[at], distance}, worker);
              limit = greater(wanted, census.least);
            });
        worker.worked(60);
      };
      index.search_near(index.point(home * bucket + own).data(), limit, visit, home);
    }
    team.advance(1);
  });
  Census totals;
  for (const Share& share : shares) totals += share.totals;
  // On the globe, far too many pairs are nearly the furthest.
  const double most =
      index.table().metric() == Metric::haversine
          ? infinity
          : index.search_far_pairs(0, team.caller(), [](Id, Id, double total) { return total; });
  return {{index.distance(totals.extent.low), index.distance(most)}, index.distance(totals.least)};
}

// The mean distance across two clusters, let alone the largest, is at least that of their centres.
inline void collect_near_clusters(const Blocks& blocks, PairCollector& collector, Team& team) {
  const auto& table = static_cast<const NumberTable&>(blocks.leaves().source());
  const LeafSets& sets = blocks.sets();
  const size_t width = table.width();
  std::vector<double> cells(sets.size() * width);
  double slack = 0;  // what rounding may have added to the distance of two centres
  for (Id id = 0; id < sets.size(); ++id) {
    double total = 0, largest = 0;
    for (const Id leaf : sets[id].leaves) total += sets.leaf_weights[leaf];
    for (const Id leaf : sets[id].leaves) {
      for (size_t k = 0; k < width; ++k) {
        cells[id * width + k] += sets.leaf_weights[leaf] / total * table.row(leaf)[k];
        largest = greater(largest, std::abs(table.row(leaf)[k]));
      }
    }
    slack = greater(slack, 8 * epsilon * largest * static_cast<double>(width * sets.size_of(id)));
  }
  const bool are_squares = table.metric() == Metric::sqeuclidean;
  const NumberTable centres(
      cells.data(), sets.size(), width,
      are_squares || table.metric() == Metric::haversine ? Metric::euclidean : table.metric(), 2);
  const PointIndex index(centres, first_ids(sets.size()), &team);
  for_each_band(
      team, "short pairs", sets.size(), 1000 * table.items(), [&](Id slot, Worker& worker) {
        const double limit = greater(collector.limit(), 0.0);
        const double beyond = total_beyond((are_squares ? std::sqrt(limit) : limit) + slack, index,
                                           blocks.leaves().scale());
        std::vector<Id> others;
        const auto visit = [&](const double* totals, size_t node) {
          for (size_t at = 0; at < index.rows_of(node).size(); ++at) {
            if (totals[at] < beyond && node * bucket + at > slot)
              others.push_back(index.rows_of(node)[at]);
          }
        };
        index.search_near(index.point(slot).data(), beyond, visit, slot / bucket);
        const Id row = index.row(slot);
        double* distances = worker.tile.room<double>(others.size());
        blocks.read({&row, 1}, others, {distances, 0}, worker);
        collector.offer({row, others, distances}, worker);
      });
}

}  // namespace multidendro::detail
