#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "../base/basics.hpp"
#include "linkage.hpp"
#include "links.hpp"

namespace multidendro::detail {

// The children of some groups of a step, as ascending columns that a new node is
// measured against. Each column carries the `Side` of its whole group.
class GroupColumns {
 public:
  // Takes the first of the `chosen` groups, up to about `width` columns.
  GroupColumns(const Groups& groups, const std::vector<Side>& sides, Ids chosen, size_t width)
      : first_(chosen[0]) {
    std::vector<std::pair<Id, Id>> columns;
    Id taken = 0;
    do {
      for (const Id child : groups[chosen[taken]]) columns.emplace_back(child, taken);
    } while (++taken < chosen.size() && columns.size() + groups[chosen[taken]].size() <= width);
    std::sort(columns.begin(), columns.end());

    leaders_.resize(taken);
    ids_.reserve(columns.size());
    followers_.reserve(columns.size() - taken);
    sides_.resize(4 * columns.size());
    for (Id c = 0; c < columns.size(); ++c) {
      const auto [child, place] = columns[c];
      ids_.push_back(child);
      if (child == groups[chosen[place]][0]) {
        leaders_[place] = c;
      } else {
        followers_.emplace_back(c, leaders_[place]);
      }
      const Side& side = sides[chosen[place]];
      size_t at = c;
      for (const double part : {side.weight, side.children, side.within, side.pair_weight}) {
        sides_[at] = part;
        at += columns.size();
      }
    }
  }

  Ids ids() const { return ids_; }
  size_t first_group() const { return first_; }

  // The column that stands for each group.
  Ids leaders() const { return leaders_; }

  Sides sides() const {
    const double* parts = sides_.data();
    const size_t n = ids_.size();
    return {parts, parts + n, parts + 2 * n, parts + 3 * n};
  }

  // Combines the values of each group's columns, and gives all of them the result.
  template <class Combine>
  void pool(double* values, Combine combine) const {
    if (leaders_.size() == 1) {
      std::fill_n(values, ids_.size(), fold(values, ids_.size(), combine));
      return;
    }
    for (const auto& [c, leader] : followers_) values[leader] = combine(values[leader], values[c]);
    for (const auto& [c, leader] : followers_) values[c] = values[leader];
  }

 private:
  size_t first_;
  std::vector<Id> ids_;
  std::vector<Id> leaders_;
  std::vector<std::pair<Id, Id>> followers_;
  std::vector<double> sides_;
};

}  // namespace multidendro::detail
