#include <utility>

#include <multidendro/detail/run.hpp>

#include "engine.hpp"

namespace multidendro::compiled {

Outcome cluster(const Proximities& source, const Options& options, bool as_r, std::vector<Id> ranks,
                bool observations, Noise noise, const Setup& setup) {
  require(ranks.empty() || ranks.size() == source.items(), "each item needs one rank");
  Run run(source, options, observations, noise);
  run.ties.ranks = std::move(ranks);
  PairGroupResult made = as_r ? run.cluster_as_r() : PairGroupResult{run.cluster(setup), {}};
  return {std::move(made), run.leaves().has_negatives(), run.ties.were_met};
}

Situation situation(const Proximities& source, const Options& options, const Costs& costs) {
  return situation_of(source, options, costs);
}

std::string serve(std::string_view request, const Proximities& source, const Options& options,
                  Part part) {
  Run run(source, options, /*observations=*/true);
  return detail::serve(request, *make_linkage(options), run.leaves(), run.team(), part);
}

}  // namespace multidendro::compiled
