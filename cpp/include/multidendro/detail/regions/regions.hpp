// A run in which only clusters that touch may merge. Their distance is over all their members.
#pragma once

#include <algorithm>
#include <tuple>
#include <utility>
#include <vector>

#include "../loop/agglomerate.hpp"
#include "../sweeps/list_store.hpp"
#include "../sweeps/situation.hpp"
#include "touching_centroids.hpp"

namespace multidendro::detail {

// Each once, and without their distances.
inline std::vector<ShortPair> distinct_links(const Options& options, size_t items) {
  std::vector<std::uint64_t> keys;
  for (const auto& [a, b] : *options.connectivity) {
    require(a < items && b < items, "connectivity links an item that there is not");
    if (a != b) keys.push_back(std::uint64_t{lesser(a, b)} << 32 | greater(a, b));
  }
  std::stable_sort(keys.begin(), keys.end());
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  std::vector<ShortPair> links;
  for (const std::uint64_t key : keys)
    links.push_back({static_cast<Id>(key >> 32), static_cast<Id>(key), 0});
  return links;
}

inline Tree grow_regions(LeafDistances& leaves, const Options& options, const Costs& costs,
                         Team& team, Ties& ties) {
  const Proximities& source = leaves.source();
  const std::vector<Id> places = ties.are_broken() ? ties.ranks : first_ids(leaves.count());
  Clusters clusters(leaves.count(), options);
  Listing listing{distinct_links(options, leaves.count())};
  const auto run = [&](Store&& store) {
    return agglomerate(store, clusters, leaves.scale(), team, places, ties).tree;
  };
  if (situation_of(source, options, costs).dimensions > 0) {
    LiveCentroids live(static_cast<const NumberTable&>(source), nullptr, is_ward(options.method),
                       clusters, costs, team);
    return run(TouchingCentroids(live, clusters, listing.pairs, team));
  }

  // The links are the short pairs of one round that has no limit.
  if (const auto bounds = source.bounds();
      bounds && as_list(source) && bounds->extent.is_finite()) {
    leaves.review(*bounds, team);
  } else {
    leaves.checked_sweep(team, "checking", [](const Stretch&) {});
  }
  for_each_band(team, "neighbours", listing.pairs.size(), source.work(30 * listing.pairs.size()),
                [&](Id at, Worker& worker) {
                  ShortPair& link = listing.pairs[at];
                  leaves.read({&link.first, 1}, {&link.second, 1}, {&link.distance, 0}, worker);
                });
  listing.are_links = true;
  LeafSets sets(leaf_weights(options, leaves.count()));
  const auto range = listing.pairs.empty() ? TermRange{} : leaves.term_range(sets.leaf_weights);
  if (!range && options.method != Method::versatile) throw_overflow();
  require(range.has_value(),
          "with connectivity, this mean takes no similarity of 0 and no huge values");
  const auto linkage = make_linkage(options);
  const Blocks blocks(*linkage, leaves, sets, *range, team.size());
  return run(ListStore(*linkage, blocks, sets, clusters, std::move(listing), SIZE_MAX, team));
}

}  // namespace multidendro::detail
