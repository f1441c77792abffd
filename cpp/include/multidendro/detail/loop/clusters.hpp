#pragma once

#include <algorithm>
#include <vector>

#include "../../options.hpp"
#include "../base/basics.hpp"
#include "../base/buffer.hpp"
#include "../base/sums.hpp"
#include "formulas.hpp"
#include "links.hpp"

namespace multidendro::detail {

inline std::vector<double> leaf_weights(const Options& options, size_t leaves) {
  const bool ones = options.weighted || options.members.empty();
  return ones ? std::vector<double>(leaves, 1) : options.members;
}

// Which clusters are alive, and what each weighs in the formulas.
class Clusters {
 public:
  Clusters(const std::vector<double>& weights, bool count_as_one)
      : count_(weights.size()),
        is_live_(count_, true),
        weight_(on_huge_pages<double>(count_, 2 * count_)),
        count_as_one_(count_as_one) {
    std::copy(weights.begin(), weights.end(), weight_.begin());
  }

  Clusters(size_t leaves, const Options& options)
      : Clusters(leaf_weights(options, leaves), options.weighted) {}

  size_t count() const { return count_; }  // of the live ones
  bool count_as_one() const { return count_as_one_; }
  bool is_live(Id id) const { return is_live_[id]; }
  double weight(Id id) const { return weight_[id]; }
  Id next_id() const { return static_cast<Id>(weight_.size()); }

  void expect(Id id) const { prefetch(&weight_[id]); }

  void read_weights(Ids ids, double* out) const {
    for (size_t i = 0; i < ids.size(); ++i) out[i] = weight_[ids[i]];
  }

  // All but `within`, which takes the distances.
  Side side(Ids children) const {
    const size_t count = children.size();
    const auto w = [&](size_t i) { return weight_[children[i]]; };
    const double total = order_free_sum(count, w);
    const auto with_others = [&](size_t i) { return w(i) * (total - w(i)); };
    const double pairs = count == 2 ? w(0) * w(1) : order_free_sum(count, with_others) / 2;
    return {total, static_cast<double>(count), 0, pairs};
  }

  // The new nodes take the next ids.
  void merge(const Groups& groups) {
    for (const auto& group : groups) {
      for (const Id child : group) is_live_[child] = false;
      count_ -= group.size() - 1;
      is_live_.push_back(true);
      weight_.push_back(count_as_one_ ? 1 : side(group).weight);
    }
  }

 private:
  size_t count_;
  std::vector<unsigned char> is_live_;
  std::vector<double> weight_;
  bool count_as_one_;
};

}  // namespace multidendro::detail
