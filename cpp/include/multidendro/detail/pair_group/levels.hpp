// An order in the making. Items that nothing has told apart yet are level, and share a place.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

#include "../base/basics.hpp"

namespace multidendro::detail {

class Levels {
 public:
  using Key = std::pair<double, std::uint64_t>;

  // Within a level, items go by these ranks and then by id. The first split takes all items.
  explicit Levels(const std::vector<Id>& ranks)
      : ranks_(ranks),
        levels_{{0, ranks.size(), {}}},
        level_of_(ranks.size()),
        places_(ranks.size()),
        unsettled_(ranks.size()) {}

  size_t unsettled() const { return unsettled_; }
  bool is_settled(Id item) const { return level_of_[item] == none; }
  size_t place(Id item) const {
    return is_settled(item) ? places_[item] : levels_[level_of_[item]].place;
  }

  // Of the unsettled items.
  Id first() const { return levels_[open_.begin()->second].items.back(); }

  // Whether holds(other) for the items of this one's level, asked in order.
  template <class Holds>
  bool all_beside(Id item, Holds holds) const {
    const Id own = level_of_[item];
    return std::all_of(levels_[own].items.rbegin(), levels_[own].items.rend(),
                       [&](Id other) { return level_of_[other] != own || holds(other); });
  }

  // Sorts each level by the keys, in time that goes by the items `moved`: all others have the key
  // `usual`. A new level is settled by rank if is_final(its first item). Returns whether any level
  // came apart.
  template <class IsFinal>
  bool split(std::vector<Id> moved, const std::vector<Key>& keys, Key usual, IsFinal is_final) {
    const auto by = [&](const Id& id) { return std::tie(level_of_[id], keys[id], ranks_[id], id); };
    std::sort(moved.begin(), moved.end(), [&](Id a, Id b) { return by(a) < by(b); });
    bool came_apart = false;
    for (auto at = moved.begin(); at != moved.end();) {
      const Id own = level_of_[*at];
      const auto end = std::find_if(at, moved.end(), [&](Id id) { return level_of_[id] != own; });
      const size_t staying = levels_[own].size -= static_cast<size_t>(end - at);
      came_apart |= staying > 0 || keys[*at] != keys[end[-1]];
      size_t place = levels_[own].place;
      open_.erase(place);
      while (at != end) {
        const auto last = std::find_if(at, end, [&](Id id) { return keys[id] != keys[*at]; });
        const auto size = static_cast<size_t>(last - at);
        const bool is_before = keys[*at] < usual;
        levels_[own].place += is_before * size;
        levels_.push_back({std::exchange(place, place + size) + !is_before * staying,
                           size,
                           {std::make_reverse_iterator(last), std::make_reverse_iterator(at)}});
        for (; at != last; ++at) level_of_[*at] = static_cast<Id>(levels_.size() - 1);
        if (settle(static_cast<Id>(levels_.size() - 1), is_final)) levels_.pop_back();
      }
      settle(own, is_final);
    }
    return came_apart;
  }

 private:
  static constexpr Id none = ~Id{0};

  struct Level {
    size_t place, size;
    std::vector<Id> items;  // the first at the back, and among them some that have left
  };

  template <class IsFinal>
  bool settle(Id own, IsFinal is_final) {
    Level& level = levels_[own];
    while (!level.items.empty() && level_of_[level.items.back()] != own) level.items.pop_back();
    if (level.size > 1 && !is_final(level.items.back())) return open_[level.place] = own, false;
    size_t place = level.place + level.size;
    for (const Id item : std::exchange(level.items, {})) {
      if (level_of_[item] == own) level_of_[item] = none, places_[item] = static_cast<Id>(--place);
    }
    unsettled_ -= level.size;
    return true;
  }

  const std::vector<Id>& ranks_;
  std::vector<Level> levels_;
  std::map<size_t, Id> open_;  // the unsettled levels, by place
  std::vector<Id> level_of_, places_;
  size_t unsettled_;
};

}  // namespace multidendro::detail
