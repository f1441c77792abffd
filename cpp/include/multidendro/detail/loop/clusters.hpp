#pragma once

#include <algorithm>
#include <vector>

#include "../../options.hpp"
#include "../base/basics.hpp"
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
  Clusters(size_t leaves, const Options& options)
      : live_(first_ids(leaves)),
        is_live_(leaves, true),
        weight_(leaf_weights(options, leaves)),
        equal_weights_(options.weighted) {}

  // Ascending: the leaves, then the nodes from the oldest to the youngest.
  Ids live() const { return live_; }
  bool is_live(Id id) const { return is_live_[id]; }
  double weight(Id id) const { return weight_[id]; }
  Id next_id() const { return static_cast<Id>(weight_.size()); }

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

  // The new nodes take the last places among the live clusters.
  void merge(const Groups& groups) {
    for (const auto& group : groups) {
      for (const Id child : group) is_live_[child] = false;
    }
    if (groups.size() == 1 && groups[0].size() == 2) {
      for (const Id child : groups[0]) {
        live_.erase(std::lower_bound(live_.begin(), live_.end(), child));
      }
    } else {
      const auto is_dead = [&](Id id) { return !is_live(id); };
      live_.erase(std::remove_if(live_.begin(), live_.end(), is_dead), live_.end());
    }
    for (const auto& group : groups) {
      live_.push_back(next_id());
      is_live_.push_back(true);
      weight_.push_back(equal_weights_ ? 1 : side(group).weight);
    }
  }

 private:
  std::vector<Id> live_;
  std::vector<unsigned char> is_live_;
  std::vector<double> weight_;
  bool equal_weights_;
};

}  // namespace multidendro::detail
