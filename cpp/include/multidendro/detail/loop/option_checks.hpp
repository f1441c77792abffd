// What each method allows, and the check of the options against it.
#pragma once

#include <cmath>

#include "../../options.hpp"
#include "../base/basics.hpp"
#include "../base/require.hpp"
#include "../base/sums.hpp"

namespace multidendro::detail {

inline bool is_ward(Method method) {
  return method == Method::ward_d || method == Method::ward_d2 || method == Method::energy;
}

inline bool is_centroid(Method method) {
  return method == Method::centroid || method == Method::centroid_d2;
}

// These treat distances as those between points, so they take no similarities.
inline bool is_geometric(Method method) { return is_ward(method) || is_centroid(method); }
inline bool only_compares(Method m) { return m == Method::single || m == Method::complete; }
inline bool takes_weighted(Method method) { return !only_compares(method) && !is_ward(method); }
inline bool takes_negatives(Method m) { return !is_geometric(m) && m != Method::versatile; }

inline const Options& checked(const Options& o, size_t items) {
  require(adds_as_written(), "multidendro needs IEEE arithmetic: compile without fast-math");
  require(items >= 1, "there is nothing to cluster: no items were given");
  require(items <= most_items, "there can be at most 2^30 items", static_cast<double>(items));
  require(o.threads >= 1 && o.threads <= 4096, "threads must be from 1 to 4096");
  require(o.rtol >= 0 && o.rtol <= largest_double, "rtol must be finite and at least 0", o.rtol);
  require(o.atol >= 0 && o.atol <= largest_double, "atol must be finite and at least 0", o.atol);
  if (o.digits) {
    require(*o.digits >= 0 && *o.digits <= 22, "digits must be from 0 to 22", *o.digits);
    require(o.rtol == Options{}.rtol && o.atol == 0,
            "digits cannot be combined with rtol or atol: give one way of judging ties");
  }
  require(!o.until || !std::isnan(*o.until), "until must be a number");
  require(!o.connectivity || o.method != Method::flexible,
          "flexible linkage takes no connectivity, since its distances go by the order of the "
          "merges; use another method");
  require(o.alpha > 0 && o.alpha <= 2, "alpha must be above 0 and at most 2", o.alpha);
  require(o.beta >= -1 && o.beta <= 1, "beta must be from -1 to 1", o.beta);
  require(o.method != Method::versatile || (o.power && !std::isnan(*o.power)),
          "versatile linkage needs a power, such as power=2");
  require(!o.weighted || takes_weighted(o.method),
          "weighted goes only with the averages, the power means, centroid and flexible");
  require(!o.similarity || !is_geometric(o.method),
          "Ward, energy, centroid and median linkage need distances, not similarities: convert "
          "them to distances, or use another method");
  require(o.members.empty() || o.members.size() == items, "members needs one size for each item");
  for (const double size : o.members) {
    require(size >= 1e-15 && size <= 1e15, "members must be from 1e-15 to 1e15", size);
  }
  return o;
}

}  // namespace multidendro::detail
