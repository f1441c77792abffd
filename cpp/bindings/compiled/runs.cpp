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

Forest span_part(const Proximities& source, const Options& options, Part part) {
  Run run(source, options);
  return spanning_forest(run.leaves(), run.team(), part);
}

std::vector<double> widest_part(const Proximities& source, const Options& options,
                                const Forest& forest, Part part) {
  Run run(source, options);
  return SingleLinkage(run.leaves(), forest).widest(run.team(), part);
}

Tree single_tree(const Proximities& source, const Options& options, const Forest& forest,
                 const std::vector<double>& widest) {
  Run run(source, options);
  return SingleLinkage(run.leaves(), forest).tree(widest);
}

Outcome single_by_rank(const Proximities& source, const Options& options, const Forest& forest,
                       std::vector<Id> ranks) {
  Run run(source, options);
  run.ties.ranks = std::move(ranks);
  Tree tree = SingleLinkage(run.leaves(), forest).tree(run.ties, run.team());
  return {{std::move(tree), {}}, false, run.ties.were_met};
}

}  // namespace multidendro::compiled
