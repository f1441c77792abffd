// Single linkage by the cheapest way to its forest: the index, the short pairs, or every tile.
#pragma once

#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "../sweeps/remote_sweeps.hpp"
#include "single.hpp"

namespace multidendro::detail {

// As far up as the run goes, if the source can find its short pairs.
inline std::optional<Forest> forest_of_short_pairs(LeafDistances& leaves, const Setup& setup,
                                                   Team& team) {
  const NumberTable* table = with_screen(leaves.source());
  const bool is_screened =
      table && !setup.send && leaves.scale().changes_nothing() && leaves.scale().reach() < infinity;
  const auto bounds = is_screened ? table->screened_bounds() : leaves.source().bounds();
  const std::optional<double> fill = leaves.furthest_fill(team);
  if (!bounds || (!fill && setup.costs.is_small(leaves.count()))) return {};
  leaves.review(*bounds, team);
  const double limit = lesser(leaves.scale().reach(), fill.value_or(infinity));
  std::vector<std::optional<Forest>> shares(team.size());
  const auto add = [&](const Stretch& stretch, Worker& worker) {
    std::optional<Forest>& own = shares[worker.index];
    if (!own) own.emplace(leaves.count());
    for (size_t at = 0; at < stretch.columns.size(); ++at) {
      if (stretch.values[at] < limit)
        own->add(stretch.row, stretch.columns[at], stretch.values[at]);
    }
  };
  if (is_screened) sweep_screened(leaves, [limit] { return limit; }, team, {}, add);
  if (!is_screened && !leaves.survey_near(limit, team, add)) return {};
  Forest forest = joined(shares, leaves.count());
  forest.census = *bounds;
  for (Id leaf = 1; leaf < leaves.count() && limit == fill; ++leaf) forest.add(0, leaf, limit);
  return forest;
}

inline Tree single_linkage(LeafDistances& leaves, const Setup& setup, Team& team, Ties& ties) {
  // What can be indexed has nothing in it that a review would refuse.
  if (const auto index = leaves.scale().changes_nothing()
                             ? index_of(leaves.source(), setup.costs, team)
                             : std::nullopt) {
    std::vector<Edge> edges = NearForest(*index, team).run();
    for (Edge& edge : edges) edge.length = index->distance(edge.length);
    const SingleLinkage linkage(leaves, std::move(edges));
    return ties.are_broken() ? linkage.tree(ties, team)
                             : linkage.tree(linkage.widest(team, *index));
  }
  std::optional<Forest> forest = forest_of_short_pairs(leaves, setup, team);
  const bool is_sent = setup.send && !forest;
  if (is_sent) {
    forest.emplace(leaves.count());
    setup.send("spanning tree", request_for(RemoteSweep::span, {}), [&](std::string_view reply) {
      PacketReader reader(reply);
      forest->add(take_forest(reader));
    });
  } else if (!forest) {
    forest = spanning_forest(leaves, team);
    if (leaves.review(forest->census, team)) forest = spanning_forest(leaves, team);
  }
  const SingleLinkage linkage(leaves, *forest);
  if (ties.are_broken()) return linkage.tree(ties, team);
  if (!is_sent || linkage.is_binary()) return linkage.tree(linkage.widest(team));
  std::vector<double> widest;
  setup.send("intervals", request_for(RemoteSweep::widest, {}) + bytes_of(*forest),
             [&](std::string_view reply) {
               const auto part = PacketReader(reply).get_vector<double>();
               widest.resize(part.size(), -infinity);
               for (size_t at = 0; at < part.size(); ++at)
                 widest[at] = greater(widest[at], part[at]);
             });
  return linkage.tree(widest);
}

}  // namespace multidendro::detail
