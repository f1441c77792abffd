// The linkage formulas (Fernández and Gómez 2008, Table 2), apart from any search.
//
// The distance between superclusters I and J is finish(sum, ...), where the sum runs over the
// children i of I and j of J, and adds weight(wi, wj) * term(D(i, j)). For two children and a
// cluster that stays as it is, `pair` gives the same by Lance and Williams' formula, in the
// textbook order of operations on which R's ties depend. Every formula is symmetric to the bit.
#pragma once

#include <cmath>

#include "../base/basics.hpp"
#include "../base/elementary.hpp"
#include "../base/extent.hpp"

namespace multidendro::detail {

// What the formulas need to know of a supercluster.
struct Side {
  double weight;           // the sum of its children's
  double children = 1;     // their number
  double within = 0;       // the sum over pairs of them of weight(wi, wi') * D
  double pair_weight = 0;  // the sum over pairs of them of wi * wi'
};

// Two clusters a and b that merge, seen from a third.
struct Pair {
  double to_a, to_b, between;
  double weight_a, weight_b, weight;

  MULTIDENDRO_INLINE Extent extent() const { return {lesser(to_a, to_b), greater(to_a, to_b)}; }
};

// A distance as a formula gives it, and with the traces of rounding taken out.
struct Update {
  double raw, tidy;
};

MULTIDENDRO_INLINE inline Update cancelling(double value, double size_of_terms) {
  return {value, std::abs(value) < 64 * epsilon * size_of_terms ? 0.0 : value};
}

template <bool Farthest>
struct Extreme {
  static constexpr bool sums = false, uses_within = false, uses_weight = false;

  MULTIDENDRO_INLINE static double pick(Extent d) { return Farthest ? d.high : d.low; }
  MULTIDENDRO_INLINE Update pair(Pair p) const { return {pick(p.extent()), pick(p.extent())}; }
};

using Single = Extreme<false>;
using Complete = Extreme<true>;

struct Average {
  static constexpr bool sums = true, uses_within = false, uses_weight = false;

  MULTIDENDRO_INLINE static double weight(double wi, double wj) { return wi * wj; }
  MULTIDENDRO_INLINE static double total_weight(Side i, Side j) { return i.weight * j.weight; }
  static double weight_within(Side i) { return i.pair_weight; }
  MULTIDENDRO_INLINE double term(double d, Extent) const { return d; }
  MULTIDENDRO_INLINE double largest_term(Extent d) const { return d.magnitude(); }

  // The kind of mean that is a node's natural fusion value.
  Average natural() const { return {}; }

  MULTIDENDRO_INLINE double mean(double mean_term, Extent d) const {
    // Zero times an overflow keeps the clamp from hiding it.
    return d.clamp(cancelling(mean_term, lesser(-d.low, d.high)).tidy) + 0 * mean_term;
  }

  MULTIDENDRO_INLINE double finish(double sum, Extent d, Side i, Side j) const {
    return mean(sum / total_weight(i, j), d);
  }

  MULTIDENDRO_INLINE Update pair(Pair p) const {
    const double raw = (p.weight_a * p.to_a + p.weight_b * p.to_b) / (p.weight_a + p.weight_b);
    return {raw, mean(raw, p.extent())};
  }
};

struct Centroid : Average {
  static constexpr bool uses_within = true;

  MULTIDENDRO_INLINE double finish(double sum, Extent, Side i, Side j) const {
    const double across = sum / total_weight(i, j);
    const double inside = i.within / (i.weight * i.weight) + j.within / (j.weight * j.weight);
    return cancelling(across - inside, std::abs(across) + std::abs(inside)).tidy;
  }

  MULTIDENDRO_INLINE Update pair(Pair p) const {
    const double total = p.weight_a + p.weight_b;
    const double inside = p.weight_a * p.weight_b * p.between / total;
    return cancelling((p.weight_a * p.to_a + p.weight_b * p.to_b - inside) / total,
                      2 * std::abs(inside / total));
  }
};

struct Ward : Average {
  static constexpr bool uses_within = true, uses_weight = true;

  MULTIDENDRO_INLINE static double weight(double wi, double wj) { return wi + wj; }
  MULTIDENDRO_INLINE static double total_weight(Side i, Side j) {
    return i.weight * j.children + j.weight * i.children;
  }
  static double weight_within(Side i) { return i.weight * (i.children - 1); }

  MULTIDENDRO_INLINE double finish(double sum, Extent, Side i, Side j) const {
    const double inside = j.weight * (i.within / i.weight) + i.weight * (j.within / j.weight);
    return cancelling(sum - inside, std::abs(sum) + std::abs(inside)).tidy / (i.weight + j.weight);
  }

  MULTIDENDRO_INLINE Update pair(Pair p) const {
    const double across = (p.weight_a + p.weight) * p.to_a + (p.weight_b + p.weight) * p.to_b;
    const double inside = p.weight * p.between;
    const double raw = (across - inside) / (p.weight_a + p.weight_b + p.weight);
    return {raw, cancelling(across - inside, 2 * std::abs(inside)).tidy == 0 ? 0.0 : raw};
  }
};

struct Flexible : Average {
  static constexpr bool uses_within = true;
  double beta;

  MULTIDENDRO_INLINE Update blend(double across, double inside) const {
    return cancelling((1 - beta) * across + beta * inside, 2 * std::abs(beta * inside));
  }

  MULTIDENDRO_INLINE double finish(double sum, Extent d, Side i, Side j) const {
    const double inside = (i.within + j.within) / (i.pair_weight + j.pair_weight);
    return blend(Average::finish(sum, d, i, j), inside).tidy;
  }

  MULTIDENDRO_INLINE Update pair(Pair p) const { return blend(Average::pair(p).tidy, p.between); }
};

enum class Power { zero, near_zero, other };

// Terms are taken relative to the distance that dominates the mean, so that none overflows. Near a
// power of zero they are (r^p - 1) / p instead of r^p, which would round to one.
template <Power Kind>
struct PowerMean : Average {
  double power;
  double sign;  // -1 where the distances are negated similarities

  PowerMean natural() const { return *this; }

  MULTIDENDRO_INLINE double reference(Extent d) const {
    return std::abs((power > 0) == (sign > 0) ? d.high : d.low);
  }

  MULTIDENDRO_INLINE double term(double d, Extent all) const {
    // A zero that the extent leaves out spoils the sum, which is then made again with its own.
    return d == 0 && all.low > 0 ? not_a_number : term_within(d, all);
  }

  MULTIDENDRO_INLINE double term_within(double d, Extent all) const {
    const double log = log_ratio(std::abs(d), reference(all));
    if constexpr (Kind == Power::zero) return log;
    const double raised = scaled_exp(1, power * log);
    if constexpr (Kind == Power::other) return d == 0 ? 0.0 : raised;
    const double finite = raised == 1 ? log : log * (raised - 1) / log_ratio(raised, 1);
    return d == 0 ? -lesser(1 / std::abs(power), 1e100) : finite;
  }

  MULTIDENDRO_INLINE double largest_term(Extent d) const {
    if constexpr (Kind == Power::other) return 1;
    return 2 * greater(std::abs(term(d.low, d)), std::abs(term(d.high, d)));
  }

  MULTIDENDRO_INLINE double mean(double mean_term, Extent d) const {
    double log = mean_term;
    if constexpr (Kind == Power::other) log = log_ratio(mean_term, 1) * (1 / power);
    if constexpr (Kind == Power::near_zero) {
      const double raised = greater(1 + power * mean_term, epsilon);
      log = raised == 1 ? log : log * log_ratio(raised, 1) / (raised - 1);
    }
    return reference(d) == 0 ? 0.0 : d.clamp(sign * scaled_exp(reference(d), log));
  }

  MULTIDENDRO_INLINE double finish(double sum, Extent d, Side i, Side j) const {
    return mean(sum / total_weight(i, j), d);
  }

  MULTIDENDRO_INLINE Update pair(Pair p) const {
    // The term of the dominant distance is known without working it out.
    const Extent d = p.extent();
    const bool a_leads = std::abs(p.to_a) == reference(d);
    const double lead = Kind == Power::other ? (a_leads ? p.weight_a : p.weight_b) : 0.0;
    const double rest = (a_leads ? p.weight_b : p.weight_a) * term(a_leads ? p.to_b : p.to_a, d);
    const double value = mean((lead + rest) * (1 / (p.weight_a + p.weight_b)), d);
    return {value, value};
  }
};

}  // namespace multidendro::detail
