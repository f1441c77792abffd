// A linkage's formulas, applied to a block of distances at a time.
//
// Only these short loops are compiled for each formula and instruction set. Whatever searches and
// keeps distances is compiled once, and calls them through `Linkage`.
#pragma once

#include <cmath>
#include <memory>
#include <stdexcept>

#include "../../options.hpp"
#include "../base/simd.hpp"
#include "../base/sums.hpp"
#include "formulas.hpp"

namespace multidendro::detail {

// Two clusters that merge, seen from `count` others.
struct PairBlock {
  const double *to_a, *to_b;
  const double* weights;  // of the others, if the linkage uses them
  size_t count;
  double between, weight_a, weight_b;
};

// The `Side` of each of some columns.
struct Sides {
  const double *weight, *children, *within, *pair_weight;

  MULTIDENDRO_INLINE Side operator[](size_t c) const {
    return {weight[c], children[c], within[c], pair_weight[c]};
  }
};

// The running sums from the children of one supercluster to `count` columns.
struct SumBlock {
  Side side;
  Sides others;
  size_t count;
  const double* weights;  // of the columns themselves
  double *low, *high;     // the extent of each target's distances
  double *coarse_grid, *fine_grid, *coarse, *fine;
};

// What is known beforehand of the distances in some blocks of leaves.
struct TermRange {
  Extent extent;
  bool zeros_are_exact = false;  // no term is so small that a grid could lose it
  bool is_own = false;           // of one block, which no other grid would serve better
  double ceiling = infinity;     // the grid is made for blocks with a mean up to this
};

// The running sums from the leaves of one cluster to `count` other leaves.
struct TermBlock {
  Side side;
  TermRange range;
  size_t count;
  const double *weights, *cluster_weights, *cluster_sizes;
  double *coarse, *fine;
};

// What a linkage that adds up distances does with many of them.
class Summation {
 public:
  virtual void start(const SumBlock& block) const = 0;
  virtual void add(const SumBlock& block, const double* distances, double weight) const = 0;
  virtual void finish(const SumBlock& block, double* out) const = 0;

  // For blocks of leaves. One of a single cell keeps its distance as it is. `settle` gives NaN for
  // a block whose sum is so small or so large for its grid that it may have lost digits.
  virtual void add_terms(const TermBlock& block, const double* distances, double weight) const = 0;
  virtual void settle(Side side, const TermRange& range, Sides others, const Bins* sums,
                      size_t count, double* out) const = 0;

  // For the pairs among one node's children. `split` turns distances into the coarse parts of their
  // terms, and writes the fine ones. `weights` are those of the second children.
  virtual double largest_term(Extent extent) const = 0;
  virtual double weight_within(Side side) const = 0;
  virtual void split(Grid grid, Extent extent, double weight, const double* weights,
                     double* distances, double* fine, size_t count) const = 0;
  virtual double mean(double mean_term, Extent extent) const = 0;

 protected:
  ~Summation() = default;
};

class Linkage {
 public:
  virtual ~Linkage() = default;

  virtual bool uses_within() const = 0;
  virtual bool uses_weight() const = 0;
  virtual Update pair(Pair pair) const = 0;
  // `out` may be `block.to_a`.
  virtual void pairs(const PairBlock& block, bool tidy, double* out) const = 0;

  // Null for a linkage that only picks one of the distances.
  virtual const Summation* sums() const { return nullptr; }
  virtual const Summation* natural_mean() const { return nullptr; }

  // For such a linkage.
  double pick(Extent extent) const { return pair({extent.low, extent.high, 0, 1, 1, 1}).raw; }
};

template <class Formula>
class SummationOf final : public Summation {
 public:
  explicit SummationOf(Formula formula) : formula_(formula) {}

  void start(const SumBlock& block) const override {
    simd_for(block.count, [b = block, f = formula_](size_t c) MULTIDENDRO_INLINE {
      const double largest = f.largest_term({b.low[c], b.high[c]});
      const Grid grid = Grid::spanning(largest * f.total_weight(b.side, b.others[c]),
                                       b.side.children * b.others.children[c]);
      b.coarse_grid[c] = grid.coarse, b.fine_grid[c] = grid.fine;
      b.coarse[c] = b.fine[c] = 0;
    });
  }

  void add(const SumBlock& block, const double* distances, double weight) const override {
    simd_for(block.count, [=, b = block, f = formula_](size_t c) MULTIDENDRO_INLINE {
      const double term =
          f.weight(weight, b.weights[c]) * f.term(distances[c], {b.low[c], b.high[c]});
      const Bins parts = Grid{b.coarse_grid[c], b.fine_grid[c]}.split(term);
      b.coarse[c] += parts.coarse;
      b.fine[c] += parts.fine;
    });
  }

  void finish(const SumBlock& block, double* out) const override {
    simd_for(block.count, [out, b = block, f = formula_](size_t c) MULTIDENDRO_INLINE {
      const Extent extent{b.low[c], b.high[c]};
      const double uniform = extent.low * f.total_weight(b.side, b.others[c]);
      const double added = b.coarse[c] + b.fine[c];
      out[c] = f.finish(extent.low == extent.high ? uniform : added, extent, b.side, b.others[c]);
    });
  }

  void add_terms(const TermBlock& block, const double* distances, double weight) const override {
    const double largest = lesser(formula_.largest_term(block.range.extent), block.range.ceiling);
    simd_for(block.count, [=, b = block, f = formula_](size_t c) MULTIDENDRO_INLINE {
      const Side other{b.cluster_weights[c], b.cluster_sizes[c]};
      const double cells = b.side.children * other.children;
      const Grid grid = Grid::spanning(largest * f.total_weight(b.side, other), cells);
      const Bins parts =
          grid.split(f.weight(weight, b.weights[c]) * f.term(distances[c], b.range.extent));
      b.coarse[c] += cells == 1 ? distances[c] : parts.coarse;
      b.fine[c] += parts.fine;
    });
  }

  void settle(Side side, const TermRange& range, Sides others, const Bins* sums, size_t count,
              double* out) const override {
    const double largest =
        range.is_own ? 0 : lesser(formula_.largest_term(range.extent), range.ceiling);
    const double sure = range.zeros_are_exact ? 0 : not_a_number;
    simd_for(count, [=, extent = range.extent, ceiling = range.ceiling,
                     f = formula_](size_t c) MULTIDENDRO_INLINE {
      const double cells = side.children * others.children[c], sum = sums[c].total();
      const double share = lesser(0x1p-8, 0x1p-40 + epsilon * (cells * cells));
      const double weight = f.total_weight(side, others[c]);
      const bool holds = ((std::abs(sum) >= share * (largest * weight)) | (sum == sure)) &
                         (sum <= ceiling * weight);
      const double distance = f.finish(sum, extent, side, others[c]);
      out[c] = cells == 1 ? sums[c].coarse : holds ? distance : not_a_number;
    });
  }

  double largest_term(Extent extent) const override { return formula_.largest_term(extent); }
  double weight_within(Side side) const override { return formula_.weight_within(side); }

  void split(Grid grid, Extent extent, double weight, const double* weights, double* distances,
             double* fine, size_t count) const override {
    simd_for(count, [=, f = formula_](size_t j) MULTIDENDRO_INLINE {
      const Bins parts = grid.split(f.weight(weight, weights[j]) * f.term(distances[j], extent));
      distances[j] = parts.coarse;
      fine[j] = parts.fine;
    });
  }

  double mean(double term, Extent extent) const override { return formula_.mean(term, extent); }

 private:
  Formula formula_;
};

template <class Formula>
class PairwiseLinkage : public Linkage {
 public:
  explicit PairwiseLinkage(Formula formula) : formula_(formula) {}

  bool uses_within() const override { return Formula::uses_within; }
  bool uses_weight() const override { return Formula::uses_weight; }
  Update pair(Pair pair) const override { return formula_.pair(pair); }

  void pairs(const PairBlock& block, bool tidy, double* out) const override {
    simd_for(block.count, [=, b = block, f = formula_](size_t j) MULTIDENDRO_INLINE {
      const double weight = Formula::uses_weight ? b.weights[j] : 1;
      const Update made = f.pair({b.to_a[j], b.to_b[j], b.between, b.weight_a, b.weight_b, weight});
      out[j] = tidy ? made.tidy : made.raw;
    });
  }

 private:
  Formula formula_;
};

template <class Formula>
class SummingLinkage final : public PairwiseLinkage<Formula> {
 public:
  explicit SummingLinkage(Formula formula)
      : PairwiseLinkage<Formula>(formula), sums_(formula), natural_(formula.natural()) {}

  const Summation* sums() const override { return &sums_; }
  const Summation* natural_mean() const override { return &natural_; }

 private:
  SummationOf<Formula> sums_;
  SummationOf<decltype(std::declval<Formula>().natural())> natural_;
};

inline bool is_single(const Options& options) {
  const double nearest = options.similarity ? infinity : -infinity;
  return options.method == Method::single ||
         (options.method == Method::versatile && options.power == nearest);
}

template <class Formula>
std::unique_ptr<Linkage> linkage_of(Formula formula) {
  if constexpr (Formula::sums) {
    return std::make_unique<SummingLinkage<Formula>>(formula);
  } else {
    return std::make_unique<PairwiseLinkage<Formula>>(formula);
  }
}

inline std::unique_ptr<Linkage> make_linkage(const Options& options) {
  if (is_single(options)) return linkage_of(Single{});
  switch (options.method) {
    case Method::single:
    case Method::complete:
      return linkage_of(Complete{});
    case Method::average:
      return linkage_of(Average{});
    case Method::centroid:
    case Method::centroid_d2:
      return linkage_of(Centroid{});
    case Method::ward_d:
    case Method::ward_d2:
    case Method::energy:
      return linkage_of(Ward{});
    case Method::flexible:
      return linkage_of(Flexible{{}, options.beta});
    case Method::versatile: {
      const double power = options.power.value(), sign = options.similarity ? -1 : 1;
      if (std::isinf(power)) return linkage_of(Complete{});
      if (power == 1) return linkage_of(Average{});
      if (power == 0) return linkage_of(PowerMean<Power::zero>{{}, power, sign});
      if (std::abs(power) < 0.01) return linkage_of(PowerMean<Power::near_zero>{{}, power, sign});
      return linkage_of(PowerMean<Power::other>{{}, power, sign});
    }
  }
  throw std::invalid_argument("unknown method");
}

}  // namespace multidendro::detail
