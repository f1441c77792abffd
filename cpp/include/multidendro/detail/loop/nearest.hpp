#pragma once

#include <cstdint>
#include <vector>

#include "../base/basics.hpp"
#include "../base/simd.hpp"

namespace multidendro::detail {

// The few smallest entries of a cluster's row. Rows only lose entries, so the list spares a scan of
// the row until all of its own entries are gone.
class Nearest {
 public:
  struct Entry {
    double distance;
    Id id;
  };

  const Entry* begin() const { return entries_; }
  const Entry* end() const { return entries_ + count_; }

  // No entry that is not listed is below this.
  double limit() const { return limit_; }

  // The row's minimum or, if the list is stale, a lower bound on it.
  double bound() const { return count_ > 0 ? entries_[0].distance : limit_; }
  bool is_stale() const { return count_ == 0 && limit_ < infinity; }

  void offer(const double* distances, Ids ids) {
    for_each_below(
        distances, ids.size(), [this] { return limit_; },
        [=](size_t at) { insert({distances[at], ids[at]}); });
  }

  void offer(Entry entry) {
    if (entry.distance < limit_) insert(entry);
  }

  void offer(const Nearest& other) {
    for (const Entry& entry : other) offer(entry);
  }

  template <class IsLive>
  void keep(IsLive is_live) {
    std::uint32_t kept = 0;
    for (const Entry& entry : *this) {
      if (is_live(entry.id)) entries_[kept++] = entry;
    }
    count_ = kept;
  }

 private:
  static constexpr std::uint32_t capacity = 5;

  void insert(Entry entry) {
    std::uint32_t at = count_ < capacity ? count_++ : capacity - 1;
    for (; at > 0 && entry.distance < entries_[at - 1].distance; --at)
      entries_[at] = entries_[at - 1];
    entries_[at] = entry;
    if (count_ == capacity) limit_ = entries_[capacity - 1].distance;
  }

  double limit_ = infinity;
  std::uint32_t count_ = 0;
  Entry entries_[capacity]{};
};

}  // namespace multidendro::detail
