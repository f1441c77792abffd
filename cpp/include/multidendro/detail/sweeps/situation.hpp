// What an input and a method allow, for `Costs` to choose from.
#pragma once

#include "../loop/costs.hpp"
#include "../loop/linkage.hpp"
#include "../loop/option_checks.hpp"
#include "../loop/working_scale.hpp"
#include "../spatial/point_index.hpp"

namespace multidendro::detail {

inline bool is_plain_mean_or_largest(const Options& options) {
  return options.method == Method::average || options.method == Method::complete;
}

inline Situation situation_of(const Proximities& source, const Options& options,
                              const Costs& costs) {
  Situation now{source.items(), source.is_stored() ? 0 : static_cast<double>(source.work(1))};
  now.is_ward = is_ward(options.method);
  now.left = is_centroid(options.method) ? costs.centroids_left : costs.usually_left;
  if (is_single(options) || options.method == Method::flexible) now.left = 1;
  if (options.until) now.goes_on = costs.until_goes_on;
  const auto* table = dynamic_cast<const NumberTable*>(&source);
  if (!table || !table->is_plain() || options.similarity) return now;

  const double exponent = WorkingScale(options).exponent();
  const bool are_squares =
      table->metric() == Metric::euclidean
          ? exponent == 2
          : exponent == 1 && (table->metric() == Metric::sqeuclidean || table->is_angle());
  if (is_geometric(options.method) && are_squares && !table->is_angle())
    now.dimensions = table->width();
  if (costs.counts_as_stored(now)) return now;

  // In many dimensions, a centroid is nearer to everything than its children are to each other.
  if (is_centroid(options.method) && now.dimensions > 0) now.left = 1;
  now.has_index = is_plain_mean_or_largest(options) && can_be_indexed(source) &&
                  table->width() <= costs.indexed_dimensions;
  // A power mean needs a true census, and `members` change Ward's distances pair by pair.
  now.has_screens = table->has_screen() && options.method != Method::versatile &&
                    (!now.is_ward || options.members.empty());
  now.has_centres =
      now.has_screens && are_squares && (now.is_ward || options.method == Method::average);
  now.screens_blocks = now.has_screens && options.method == Method::complete &&
                       table->width() >= costs.least_screened_blocks;
  return now;
}

}  // namespace multidendro::detail
