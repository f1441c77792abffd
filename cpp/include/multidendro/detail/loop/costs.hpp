// Which way a run takes: the one of the least estimated cost, asked anew after each round.
//
// The ways round differently, so the estimate goes by the data alone, and never by the machine.
// Costs are in nanoseconds of one core, roughly. Every threshold between the ways stands here.
#pragma once

#include <algorithm>
#include <cmath>

#include "../base/basics.hpp"

namespace multidendro::detail {

enum class Way {
  round,      // list the short pairs in a pass, and merge as far as they reach
  fold,       // write the matrix of the clusters in a pass, and choose again with that as the input
  rows,       // go back to the leaves, and give each new node a row
  centroids,  // finish on the clusters' points
};

// All that the choice depends on.
struct Situation {
  size_t leaves = 0;
  double work = 0;        // to measure a pair; 0 if it is stored
  size_t dimensions = 0;  // of the table, if centroids can stand in for its distances
  bool is_ward = false;
  double left = 1;  // the share of the clusters that a round is expected to leave; 1 rules it out
  double clusters = static_cast<double>(leaves);
  bool is_first = true;
  double goes_on = 1;      // the chance that the next round does not get to `until`
  bool has_index = false;  // for the short pairs of every round

  bool has_screens = false;     // for those of the first
  bool has_centres = false;     // which stand in for blocks of leaves, and are screened too
  bool screens_blocks = false;  // for their largest cells

  // Half of the expectation is replaced by what a round has shown, and less if its list was short.
  Situation after_round(double remaining, double share_listed) const {
    Situation next = *this;
    next.left += (remaining / clusters - left) * share_listed / 2;
    next.clusters = remaining;
    next.is_first = false;
    next.goes_on = (1 + goes_on) / 2;
    return next;
  }
};

struct Costs {
  double row_pair = 12;     // of clusters, on rows
  double folded_pair = 10;  // of clusters, to write their matrix
  double short_pair = 170;  // to list it and merge on it, before the look-ups that this takes
  // What centroids take, in passes: while their points fit the cache, and once they are far beyond.
  double centroid_passes = 2.4, uncached_passes = 6, cached_bytes = 16e6;
  double cheap_pair = 3;  // up to here, measuring again is as fast as storing and looking up

  // A matrix up to the first size costs nothing, and a table counts as stored. A larger one costs
  // at least `passes_a_matrix`, and beyond the second size more in proportion.
  double free_bytes = 0x1p28, ample_bytes = 1.6e9, passes_a_matrix = 1.5;
  double usual_rows = 0.7;  // what rows take, as a share of the matrix

  double usually_left = 1.0 / 3;  // by a round
  double centroids_left = 0.55;   // under centroid linkage, whose rounds end near half the limit
  double until_goes_on = 0.25;    // most thresholds are reached by the first round
  double pairs_an_item = 16;      // in a round's list, at least
  double looked_up = 0.25;        // the share of all pairs that a round may read block by block
  size_t least_centroids = 1000;  // fewer rows get the bits of their matrix
  size_t few_dimensions = 20;     // in which the index may make centroids cheap
  size_t indexed_dimensions = 4;  // in which close centres tell close clusters
  size_t least_screened_blocks = 96;  // columns
  // Below this share of the table's largest squared gap, screens and centres tell too little.
  double finest_screened = 0x1p-22;
  size_t huge_node = 2048;  // children, from which centroids give its interval without every pair

  // The spatial index changes no bit, so a trial decides on it: by the share that a search opens.
  size_t least_indexed = 500;
  double most_opened = 0.15;

  Way choose(const Situation& now) const {
    Way best = Way::rows;
    for (const Way way : {Way::fold, Way::centroids, Way::round}) {
      if (of(way, now) < of(best, now)) best = way;
    }
    return best;
  }

  // Of finishing from here, if that is the next thing done.
  double of(Way way, const Situation& now) const {
    const double all = pairs(now.leaves), left = pairs(now.clusters), work = pair_work(now);
    if (way == Way::rows) {
      if (now.dimensions > 0 && bytes(now.leaves) > ample_bytes) return infinity;
      const bool stores = work > cheap_pair;
      const double measuring = counts_as_stored(now) ? 0 : stores ? work : 2 * work;
      return all * (measuring + greater(row_pair, rent(now, stores + usual_rows)));
    }
    if (way == Way::fold) {
      if (left >= all) return infinity;
      return pass(now, left) + left * (folded_pair + greater(row_pair, rent(now, 1 + usual_rows)));
    }
    if (way == Way::centroids) {
      if (now.dimensions == 0 || now.leaves < least_centroids) return infinity;
      if (now.dimensions <= few_dimensions) return 0;
      const double size = 16 * now.clusters * static_cast<double>(now.dimensions);
      const double passes =
          std::clamp(centroid_passes * size / cached_bytes, centroid_passes, uncached_passes);
      // The other ways leave out the storing of a small table, which is quicker than these passes.
      if (!counts_as_stored(now)) return left * now.work * passes;
      return now.is_first ? all * now.work * (passes - 0.5) : infinity;
    }
    double best = infinity, spent = 0, chance = 1;
    Situation next = now;
    for (int rounds = 0; rounds < 16 && now.left < 1 && next.clusters > 2; ++rounds) {
      const auto wanted = static_cast<double>(wanted_pairs(next));
      // Once there are clusters, a stored matrix is read out of order.
      const bool is_scattered = counts_as_stored(now) && !next.is_first;
      const double look_ups = now.has_centres || now.screens_blocks ? work / 40 : work / 6;
      spent += chance * (is_scattered ? all * row_pair : pass(next, wanted));
      spent += chance * short_pair * (1 + look_ups) * wanted;
      chance *= next.goes_on;
      next = next.after_round(next.clusters * now.left, 0);
      best = lesser(best, spent + chance * lesser(of(Way::fold, next), of(Way::centroids, next)));
    }
    return best;
  }

  // A pass costs more an item the more there are, so longer lists pay. Ward's heights outgrow them
  // sooner.
  size_t wanted_pairs(const Situation& now) const {
    const double leaves =
        now.has_index || now.has_centres ? now.clusters : static_cast<double>(now.leaves);
    const double more =
        now.has_index ? 0 : lesser(5.0, leaves * lesser(pair_work(now), 8.0) / 200'000);
    const double each = pairs_an_item * (1 + now.is_ward + more);
    return static_cast<size_t>(lesser(each * leaves, pairs(now.clusters) / 8 + 1));
  }

  // Whether a table is best measured once, before all else. That changes no bit.
  bool stores_first(const Situation& now) const {
    return now.work > cheap_pair && counts_as_stored(now) && choose(now) != Way::centroids;
  }

  template <class Count>
  static double pairs(Count count) {
    return static_cast<double>(count) * greater(static_cast<double>(count) - 1, 0.0) / 2;
  }

  static double bytes(size_t items) { return 8 * pairs(items); }

  bool is_small(size_t items) const { return bytes(items) <= free_bytes; }
  bool counts_as_stored(const Situation& now) const {
    return now.work == 0 || is_small(now.leaves);
  }

 private:
  double pair_work(const Situation& now) const { return counts_as_stored(now) ? 1 : now.work; }

  // Of the pass that finds so many of the distances between the clusters, the shortest.
  double pass(const Situation& now, double wanted) const {
    const double all = pairs(now.leaves), left = pairs(now.clusters), work = pair_work(now);
    const double screened = 1 + work / 5, alone = 4 * work;
    if (now.has_centres)
      return left * screened + (wanted + 10 * static_cast<double>(now.leaves)) * alone;
    if (now.screens_blocks || (now.has_screens && now.is_first))
      return all * screened + wanted * alone;
    return all * work * (now.has_index ? lesser(1.0, 4 * wanted / left) : 1);
  }

  // What a pair costs in memory, where it is kept that many times.
  double rent(const Situation& now, double copies) const {
    if (counts_as_stored(now)) return 0;
    const double scarcity = greater(1.0, bytes(now.leaves) / ample_bytes);
    return greater(row_pair, passes_a_matrix * now.work) * scarcity * copies / (1 + usual_rows);
  }
};

}  // namespace multidendro::detail
