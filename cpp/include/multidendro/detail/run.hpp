// One clustering, from checked options to the tree.
#pragma once

#include "../options.hpp"
#include "../tree.hpp"
#include "base/team.hpp"
#include "centroids/centroid_store.hpp"
#include "centroids/near_centroid_store.hpp"
#include "loop/agglomerate.hpp"
#include "loop/leaf_distances.hpp"
#include "loop/option_checks.hpp"
#include "pair_group/pair_group.hpp"
#include "proximities/number_table.hpp"
#include "single/single.hpp"
#include "sweeps/rounds.hpp"

namespace multidendro::detail {

// The table whose centroids can stand in for distances, if they can and that is the better way.
// The two ways round differently, so the choice never depends on the machine.
inline const NumberTable* table_for_centroids(const Proximities& source, const Options& options) {
  const auto* table = dynamic_cast<const NumberTable*>(&source);
  if (!table || !is_geometric(options.method) || !table->is_plain()) return nullptr;
  const double exponent = WorkingScale(options).exponent();
  const bool squared_euclidean = (table->metric() == Metric::euclidean && exponent == 2) ||
                                 (table->metric() == Metric::sqeuclidean && exponent == 1);
  const bool pays = table->items() >= 20'000 || (table->items() >= 1000 && table->width() <= 32);
  return squared_euclidean && pays ? table : nullptr;
}

class Run {
 public:
  // `observations` says that the items are rows, which `Options::members` repeats.
  Run(const Proximities& source, const Options& options, bool observations = false,
      Noise noise = {})
      : options_(checked(options, source.items())),
        leaves_(source, options, observations, noise),
        team_(options.threads, options.monitor) {}

  LeafDistances& leaves() { return leaves_; }
  Team& team() { return team_; }

  Tree cluster(Resources resources = {}) {
    if (is_single(options_)) return single_linkage(leaves_, team_);
    const NumberTable* table = table_for_centroids(leaves_.source(), options_);
    return table ? from_centroids(*table)
                 : Rounds(leaves_, options_, team_, std::move(resources)).run();
  }

  Tree from_centroids(const NumberTable& table) {
    Clusters clusters(leaves_.count(), options_);
    const auto run = [&](auto&& store) {
      return Agglomeration(store, clusters, leaves_.scale(), team_, first_ids(leaves_.count()))
          .run();
    };
    const bool ward = is_ward(options_.method), is_indexed = index_of(table, team_).has_value();
    if (is_indexed) return run(NearCentroidStore(table, ward, clusters, team_));
    return run(CentroidStore(table, ward, clusters, team_));
  }

  Tree from_rows() {
    const auto linkage = make_linkage(options_);
    Clusters clusters(leaves_.count(), options_);
    RowStore store(*linkage, leaves_, clusters, team_, options_.memory_limit);
    return Agglomeration(store, clusters, leaves_.scale(), team_, first_ids(leaves_.count())).run();
  }

  PairGroupResult cluster_pairs() {
    return PairGroup(*make_linkage(options_), leaves_, options_, team_).run();
  }

 private:
  const Options& options_;
  LeafDistances leaves_;
  Team team_;
};

}  // namespace multidendro::detail
