// One clustering, from checked options to the tree.
#pragma once

#include <utility>

#include "../options.hpp"
#include "../tree.hpp"
#include "loop/option_checks.hpp"
#include "pair_group/pair_group.hpp"
#include "regions/regions.hpp"
#include "single/single_run.hpp"
#include "sweeps/rounds.hpp"

namespace multidendro::detail {

class Run {
 public:
  // `observations` says that the items are rows, which `Options::members` repeats.
  Run(const Proximities& source, const Options& options, bool observations = false,
      Noise noise = {})
      : options_(checked(options, source.items())),
        leaves_(source, options, observations, noise),
        team_(options.threads, options.monitor) {}

  Ties ties;

  LeafDistances& leaves() { return leaves_; }
  Team& team() { return team_; }

  Tree cluster(const Setup& setup = {}) {
    if (options_.connectivity) return grow_regions(leaves_, options_, setup.costs, team_, ties);
    if (is_single(options_)) return single_linkage(leaves_, setup, team_, ties);
    return Rounds(leaves_, options_, team_, setup, ties).run();
  }

  PairGroupResult cluster_as_r() {
    return PairGroup(*make_linkage(options_), leaves_, options_, team_).run();
  }

 private:
  const Options& options_;
  LeafDistances leaves_;
  Team team_;
};

}  // namespace multidendro::detail
