// Adding up blocks of distances between leaves, in any order and to the same bits.
//
// The rows of one cluster are added first, which vectorises; that one row is then scattered to the
// clusters of its columns. A block's grid follows from its size and the range of the whole input.
#pragma once

#include <cmath>
#include <vector>

#include "../base/simd.hpp"
#include "../base/sums.hpp"
#include "../loop/linkage.hpp"
#include "leaf_sets.hpp"

namespace multidendro::detail {

// Some leaves as columns, each with the place and the `Side` of its cluster.
struct LeafColumns {
  std::vector<Id> ids, places;
  std::vector<double> weights, cluster_weights, cluster_sizes;

  void resize(size_t count) {
    if (count <= ids.size()) return;
    for (auto* part : {&ids, &places}) part->resize(count);
    for (auto* part : {&weights, &cluster_weights, &cluster_sizes}) part->resize(count);
  }

  void set(size_t column, Id leaf, size_t place, Side side, const LeafSets& sets) {
    ids[column] = leaf;
    places[column] = static_cast<Id>(place);
    weights[column] = sets.leaf_weights[leaf];
    cluster_weights[column] = side.weight;
    cluster_sizes[column] = side.children;
  }
};

// The sums from the leaves of one cluster to a stretch of columns. Complete linkage has maxima.
class RowSums {
 public:
  static constexpr size_t width = 1024;

  explicit RowSums(const Linkage& linkage)
      : sums_(linkage.sums()), sign_(sums_ || linkage.pick({0, 1}) > 0 ? 1 : -1) {
    std::fill_n(coarse_, width, blank().coarse);
  }

  bool adds() const { return sums_; }
  Bins blank() const { return {sums_ ? 0 : -infinity, 0}; }

  Bins joined(Bins a, Bins b) const {
    return {sums_ ? a.coarse + b.coarse : greater(a.coarse, b.coarse), a.fine + b.fine};
  }

  // The stretch starts at column `left`, and the `count` distances `skip` columns further on.
  void add(Side side, const TermRange& range, double weight, const LeafColumns& columns,
           size_t left, size_t skip, const double* distances, size_t count) {
    double* coarse = coarse_ + skip;
    if (!sums_) {
      simd_for(count, [=, sign = sign_](size_t c) {
        coarse[c] = greater(coarse[c], sign * distances[c]);
      });
      return;
    }
    const size_t at = left + skip;
    sums_->add_terms({side, range, count, &columns.weights[at], &columns.cluster_weights[at],
                      &columns.cluster_sizes[at], coarse, fine_ + skip},
                     distances, weight);
  }

  // Adds each column to the bins of its cluster, and starts anew.
  void scatter(const Id* places, size_t count, Bins* bins) {
    if (sums_) {
      // Side by side, the two parts are added by one instruction.
      simd_for(count, [coarse = coarse_, fine = fine_, both = both_](size_t c) {
        both[c] = {coarse[c], fine[c]};
        coarse[c] = fine[c] = 0;
      });
      for (size_t c = 0; c < count; ++c) bins[places[c]] += both_[c];
      return;
    }
    for (size_t c = 0; c < count; ++c) {
      bins[places[c]].coarse = greater(bins[places[c]].coarse, coarse_[c]);
    }
    simd_for(count, [coarse = coarse_](size_t c) { coarse[c] = -infinity; });
  }

  // The distances of finished blocks, or NaN where the grid was too coarse for one.
  void settle(Side side, const TermRange& range, Sides others, const Bins* bins, size_t count,
              double* out) const {
    if (sums_) return sums_->settle(side, range, others, bins, count, out);
    for (size_t c = 0; c < count; ++c) out[c] = sign_ * bins[c].coarse;
  }

 private:
  const Summation* sums_;
  double sign_;  // -1 for single linkage, whose minima are kept as maxima
  alignas(64) double coarse_[width];
  alignas(64) double fine_[width] = {};
  alignas(64) Bins both_[width];
};

// The `Side` of each of some clusters.
class SideColumns {
 public:
  void assign(const LeafSets& sets, Ids clusters) {
    count_ = clusters.size();
    if (parts_.size() < 3 * count_) parts_.resize(3 * count_);
    for (size_t c = 0; c < count_; ++c) {
      const Side& side = sets[clusters[c]].side;
      parts_[c] = side.weight;
      parts_[count_ + c] = side.children;
      parts_[2 * count_ + c] = side.within;
    }
  }

  // Only flexible linkage has a use for the fourth part.
  Sides from(size_t first) const {
    const double* parts = parts_.data() + first;
    return {parts, parts + count_, parts + 2 * count_, parts};
  }

 private:
  size_t count_ = 0;
  std::vector<double> parts_;
};

}  // namespace multidendro::detail
