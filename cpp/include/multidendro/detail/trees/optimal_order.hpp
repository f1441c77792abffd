// The flips of a binary tree that minimise the distances between neighbouring leaves (Bar-Joseph,
// Gifford and Jaakkola 2001). Leaves are numbered in drawing order, so a cluster is a range.
#pragma once

#include <tuple>
#include <utility>
#include <vector>

#include "../base/buffer.hpp"
#include "../base/simd.hpp"
#include "../base/team.hpp"

namespace multidendro::detail {

class OptimalOrder {
 public:
  // `children` has two ids for each node, after those of its own children.
  OptimalOrder(const double* square, size_t leaves, const std::vector<Id>& children, Team& team)
      : square_(square),
        n_(leaves),
        children_(children),
        team_(team),
        costs_(memory_.room<double>(n_ * n_)) {
    for (size_t leaf = 0; leaf < n_; ++leaf)
      ranges_.push_back({leaf, leaf + 1}), costs_[leaf * n_ + leaf] = 0;
    for (size_t at = 0; at < children.size(); at += 2) {
      ranges_.push_back({ranges_[children[at]].first, ranges_[children[at + 1]].last});
    }
  }

  std::vector<Id> run() {
    team_.begin_stage("ordering", pairs_of(n_));
    for (size_t at = 0; at < children_.size(); at += 2) join(children_[at], children_[at + 1]);
    return trace();
  }

 private:
  struct Range {
    size_t first, last;

    size_t size() const { return last - first; }
  };

  // Where a cluster can end that starts with `leaf`.
  Range far_side(Id cluster, size_t leaf) const {
    if (cluster < n_) return ranges_[cluster];
    const Range left = ranges_[children_[2 * (cluster - n_)]];
    return leaf < left.last ? Range{left.last, ranges_[cluster].last} : left;
  }

  // out[j] is the least of before[m] + table(m, j), over m in `through` and for j in `to`.
  void step(const double* before, Range through, const double* table, Range to, double* out) const {
    vectorized([=, n = n_]() MULTIDENDRO_INLINE {
      std::fill(out + to.first, out + to.last, infinity);
      for (size_t m = through.first; m < through.last; ++m) {
        const double start = before[m], *row = table + m * n;
        MULTIDENDRO_INDEPENDENT
        for (size_t j = to.first; j < to.last; ++j) out[j] = lesser(out[j], start + row[j]);
      }
    });
  }

  // The least cost of the joined cluster, from each leaf of one child to each of the other.
  void join(Id one, Id other) {
    if (ranges_[one].size() > ranges_[other].size()) std::swap(one, other);
    const Range from = ranges_[one], to = ranges_[other];
    const size_t work = from.size() * to.size() * (from.size() + to.size()) / 8;
    team_.run(from.size(), work, [&](size_t task, Worker& worker) {
      const size_t start = from.first + task;
      double *reached = worker.tile.room<double>(n_), *costs = costs_ + start * n_;
      step(costs, far_side(one, start), square_, to, reached);
      const Range late = far_side(other, to.first), early = far_side(other, to.last - 1);
      step(reached, early, costs_, late, costs);
      step(reached, late, costs_, early, costs);
      team_.advance(to.size());
    });
    for (size_t end = to.first; end < to.last; ++end) {
      for (size_t start = from.first; start < from.last; ++start)
        costs_[end * n_ + start] = costs_[start * n_ + end];
    }
  }

  template <class Cost>
  static std::pair<size_t, size_t> cheapest(Range ones, Range others, Cost cost) {
    std::tuple<double, size_t, size_t> best{infinity, ones.first, others.first};
    for (size_t i = ones.first; i < ones.last; ++i) {
      for (size_t j = others.first; j < others.last; ++j) {
        if (cost(i, j) < std::get<0>(best)) best = {cost(i, j), i, j};
      }
    }
    return {std::get<1>(best), std::get<2>(best)};
  }

  std::vector<Id> trace() const {
    if (n_ == 1) return {0};
    const auto cost = [&](size_t i, size_t j) { return costs_[i * n_ + j]; };
    const auto root = static_cast<Id>(ranges_.size() - 1);
    const auto ends = cheapest(far_side(root, n_ - 1), far_side(root, 0), cost);
    std::vector<std::tuple<Id, size_t, size_t>> pending{{root, ends.first, ends.second}};
    std::vector<Id> order;
    while (!pending.empty()) {
      Id cluster;
      size_t start, end;
      std::tie(cluster, start, end) = pending.back();
      pending.pop_back();
      if (cluster < n_) {
        order.push_back(cluster);
        continue;
      }
      Id one = children_[2 * (cluster - n_)], other = children_[2 * (cluster - n_) + 1];
      if (start >= ranges_[one].last) std::swap(one, other);
      const auto [out, in] =
          cheapest(far_side(one, start), far_side(other, end), [&](size_t i, size_t j) {
            return (cost(start, i) + square_[i * n_ + j]) + cost(end, j);
          });
      pending.emplace_back(other, in, end);
      pending.emplace_back(one, start, out);
    }
    return order;
  }

  const double* square_;
  size_t n_;
  const std::vector<Id>& children_;
  Team& team_;
  Buffer memory_;
  double*
      costs_;  // of the best order of two leaves' smallest cluster that starts and ends with them
  std::vector<Range> ranges_;
};

}  // namespace multidendro::detail
