#include <utility>

#include <multidendro/detail/run.hpp>

#include "engine.hpp"

namespace multidendro::compiled {

Outcome cluster(const Proximities& source, const Options& options, bool pair_group,
                bool observations, Noise noise, Courier courier) {
  Run run(source, options, observations, noise);
  PairGroupResult made =
      pair_group ? run.cluster_pairs()
                 : PairGroupResult{run.cluster({std::move(courier), /*limit_is_all=*/true}), {}};
  return {std::move(made), run.leaves().has_negatives()};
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

}  // namespace multidendro::compiled
