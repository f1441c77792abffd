// The classical algorithm: one pair a step, with exact ties broken as R's hclust breaks them.
//
// A cluster sits at the place of its smallest leaf. Each remembers its first nearest neighbour
// among the later ones, and looks again only when either of the two merges, or a nearer one
// appears. A bound on its other pairs spares the look where the merged cluster stays the nearest.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <tuple>
#include <utility>
#include <vector>

#include "../../tree.hpp"
#include "../loop/clusters.hpp"
#include "../loop/leaf_distances.hpp"
#include "../loop/linkage.hpp"
#include "../loop/nodes.hpp"
#include "../proximities/gather.hpp"

namespace multidendro::detail {

struct PairGroupResult {
  Tree tree;
  std::vector<std::int64_t> arbitrary;  // the nodes that won a tie by the order of the rows
};

class PairGroup {
 public:
  PairGroup(const Linkage& linkage, LeafDistances& leaves, const Options& options, Team& team)
      : linkage_(linkage),
        leaves_(leaves),
        team_(team),
        options_(options),
        n_(leaves.count()),
        live_(first_ids(n_)),
        id_(live_),
        neighbour_(n_),
        gap_(n_, infinity),
        rest_(n_, infinity),
        barrier_(n_, -infinity),
        weight_(leaf_weights(options, n_)),
        scratch_(4 * n_) {
    if (pairs_of(n_) > options.memory_limit / sizeof(double)) throw MemoryLimitError();
    for (const Id id : live_) origin_.push_back(row_origin(n_, id));
    matrix_ = memory_.room<double>(pairs_of(n_));
  }

  PairGroupResult run() {
    leaves_.checked_sweep(team_, "distances",
                          [&](const Stretch& stretch) { store_stretch(stretch, n_, matrix_); });
    team_.run(n_, pairs_of(n_), [&](size_t i, Worker&) { look(static_cast<Id>(i)); });
    result_.tree.leaves = n_;
    team_.begin_stage("merging", pairs_of(n_));
    for (std::int64_t step = 1; live_.size() > 1; ++step) {
      const auto a = static_cast<Id>(
                     first_least(n_, [gap = gap_.data()](size_t i) { return gap[i]; }).first),
                 b = neighbour_[a];
      const double h = gap_[a];
      if (leaves_.scale().is_beyond(h)) break;
      const Id children[] = {lesser(id_[a], id_[b]), greater(id_[a], id_[b])};
      add_node(result_.tree, {children, 2}, step, leaves_.scale(), Window(leaves_.scale(), h),
               {h, h});
      id_[a] = static_cast<Id>(n_ + result_.tree.nodes() - 1);
      merge(a, b, h);
      team_.advance(live_.size());
    }
    return std::move(result_);
  }

 private:
  // The first nearest of the clusters from `first` to before `last`.
  std::pair<double, Id> nearest_among(Id i, size_t first, size_t last) const {
    if (first >= last) return {infinity, Id{0}};
    const auto [at, least] =
        first_least(last - first, [row = matrix_ + (origin_[i] + first), dead = &barrier_[first]](
                                      size_t j) { return greater(row[j], dead[j]); });
    return {least, static_cast<Id>(first + at)};
  }

  void look(Id i, Id merged = 0) {
    if (merged <= i) {
      std::tie(gap_[i], neighbour_[i]) = nearest_among(i, i + 1, n_);
      rest_[i] = gap_[i];
      return;
    }
    const auto before = nearest_among(i, i + 1, merged), after = nearest_among(i, merged + 1, n_);
    std::tie(gap_[i], neighbour_[i]) =
        std::min({before, nearest_among(i, merged, merged + 1), after});
    const double others = lesser(before.first, std::nextafter(after.first, infinity));
    rest_[i] = neighbour_[i] == merged ? others : gap_[i];
  }

  void merge(Id a, Id b, double h) {
    for (const Id gone : {a, b}) live_.erase(std::lower_bound(live_.begin(), live_.end(), gone));
    gap_[a] = gap_[b] = barrier_[b] = infinity;
    neighbour_[a] = neighbour_[b] = 0;
    const size_t count = live_.size(), block = 512;
    team_.run(blocks_of(count, block), 10 * count, [&](size_t task, Worker&) {
      update(a, b, h, task * block, Ids(live_).slice(task * block, block));
    });
    note_ties(a, b, h);

    weight_[a] = options_.weighted ? 1 : weight_[a] + weight_[b];
    stale_.assign(1, a);
    // No neighbour comes before its cluster, so 0 stands for none.
    for_each_where(
        b,
        [a = a == 0 ? b : a, b, nearest = neighbour_.data()](size_t k) {
          return (nearest[k] == a) | (nearest[k] == b);
        },
        [&](size_t k) {
          if (k > a || !(matrix_[origin_[k] + a] < rest_[k])) stale_.push_back(static_cast<Id>(k));
        });
    for_each_where(
        Ids(live_).count_below(a),
        [to = to_merged(), rest = rest_.data(), ids = live_.data()](size_t at) {
          return to[at] < rest[ids[at]];
        },
        [&](size_t at) {
          const Id k = live_[at];
          const bool was_nearest = neighbour_[k] == a || neighbour_[k] == b;
          if (!was_nearest) rest_[k] = greater(to_merged()[at], gap_[k]);
          if (was_nearest || to_merged()[at] < gap_[k])
            neighbour_[k] = a, gap_[k] = to_merged()[at];
        });
    team_.run(stale_.size(), stale_.size() * n_ / 4,
              [&](size_t i, Worker&) { look(stale_[i], a); });
    live_.insert(std::lower_bound(live_.begin(), live_.end(), a), a);
  }

  double* to_a() { return &scratch_[0]; }
  double* to_b() { return &scratch_[n_]; }
  double* to_merged() { return &scratch_[2 * n_]; }

  void update(Id a, Id b, double h, size_t first, Ids others) {
    double *da = to_a() + first, *db = to_b() + first, *merged = to_merged() + first;
    double* weights = &scratch_[3 * n_ + first];
    gather(a, others, da);
    gather(b, others, db);
    if (linkage_.uses_weight()) {
      for (size_t k = 0; k < others.size(); ++k) weights[k] = weight_[others[k]];
    }
    // R keeps the traces of rounding. It has no rooted centroid, whose root would magnify them.
    const bool tidy = options_.method == Method::centroid_d2;
    linkage_.pairs({da, db, weights, others.size(), h, weight_[a], weight_[b]}, tidy, merged);
    if (!all_finite(merged, others.size())) throw_overflow();
    const size_t before = others.count_below(a);
    for (size_t k = 0; k < before; ++k) matrix_[origin_[others[k]] + a] = merged[k];
    for (size_t k = before; k < others.size(); ++k) matrix_[origin_[a] + others[k]] = merged[k];
  }

  // The earlier clusters each miss the cache, and the later ones lie in one row.
  void gather(Id own, Ids others, double* out) const {
    const size_t before = others.count_below(own);
    gather_scattered({&own, 1}, others.slice(0, before), {out, 0},
                     [cells = matrix_, origin = origin_.data()](Id row, Id other) {
                       return cells + (origin[other] + row);
                     });
    for (size_t k = before; k < others.size(); ++k) out[k] = matrix_[origin_[own] + others[k]];
  }

  // A tie matters if the two pairs share a cluster, or if merging either brings a cluster of the
  // other as close. Otherwise the pairs merely swap turns, which decides who gets to a reversal
  // first. Ties are judged with the tolerance here, since rounding has broken them by chance.
  void note_ties(Id a, Id b, double h) {
    const double limit = h + options_.rtol * leaves_.scale().exponent() * std::abs(h);
    bool matters = limit < swapped_at_, swaps = false;
    for_each_where(
        live_.size(),
        [limit, da = to_a(), db = to_b()](size_t at) { return lesser(da[at], db[at]) <= limit; },
        [&](size_t) { matters = true; });
    const auto is_tied = [limit, gap = gap_.data()](size_t c) { return gap[c] <= limit; };
    for_each_where(matters ? 0 : n_, is_tied, [&](size_t c) {
      if (matters) return;
      const Id d = neighbour_[c];
      const size_t at = Ids(live_).count_below(static_cast<Id>(c));
      swaps = true;
      const size_t at_d = Ids(live_).count_below(d);
      const auto from_other = [&](const double* to, Id own) {
        return linkage_.pair({to[at], to[at_d], h, weight_[c], weight_[d], weight_[own]}).raw;
      };
      matters = std::min({to_merged()[at], to_merged()[at_d], from_other(to_a(), a),
                          from_other(to_b(), b)}) <= limit;
    });
    if (matters) result_.arbitrary.push_back(result_.tree.step.back() - 1);
    if (swaps || std::abs(h - swapped_at_) > limit - h) swapped_at_ = swaps ? h : -infinity;
  }

  const Linkage& linkage_;
  LeafDistances& leaves_;
  Team& team_;
  const Options& options_;
  size_t n_;
  Buffer memory_;
  double* matrix_;
  std::vector<size_t> origin_;  // of each row
  std::vector<Id> live_, id_, neighbour_, stale_;
  std::vector<double> gap_;      // to the neighbour
  std::vector<double> rest_;     // below this, the neighbour is the first nearest
  std::vector<double> barrier_;  // infinite for the dead, whose cells are never cleared
  std::vector<double> weight_;
  std::vector<double> scratch_;
  double swapped_at_ = -infinity;  // the height of the last merge, if it could have swapped turns
  PairGroupResult result_;
};

}  // namespace multidendro::detail
