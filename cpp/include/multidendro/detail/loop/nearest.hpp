#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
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

  Nearest() = default;
  explicit Nearest(double limit) : limit_(limit) {}

  const Entry* begin() const { return entries_; }
  const Entry* end() const { return entries_ + count_; }

  // No entry that is not listed is below this.
  double limit() const { return limit_; }

  // The row's minimum or, if the list is stale, a lower bound on it.
  double bound() const { return count_ > 0 ? entries_[0].distance : limit_; }
  bool is_stale() const { return count_ == 0 && limit_ < infinity; }

  void offer(const double* distances, Ids ids) {
    if (ids.size() >= lanes && distances[0] < limit_) lower_limit(distances, ids.size());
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

  template <class IsWanted>
  void keep(IsWanted is_wanted) {
    std::uint32_t kept = 0;
    for (const Entry& entry : *this) {
      if (is_wanted(entry)) entries_[kept++] = entry;
    }
    count_ = kept;
  }

 private:
  static constexpr std::uint32_t capacity = 5;

  // Most values that get into an empty list are pushed out again. The least values of some strands
  // of the row show beforehand how small one has to be to stay.
  void lower_limit(const double* distances, size_t count) {
    const double most = vectorized([=]() MULTIDENDRO_INLINE {
      constexpr size_t strands = 16;
      double least[strands];
      std::copy_n(distances, strands, least);
      for (size_t start = strands; start + strands <= count; start += strands) {
        MULTIDENDRO_KEEP_LOOP
        for (size_t s = 0; s < strands; ++s) least[s] = lesser(least[s], distances[start + s]);
      }
      std::int64_t below[strands] = {}, last = INT64_MIN;
      for (const double other : least) {
        MULTIDENDRO_KEEP_LOOP
        for (size_t s = 0; s < strands; ++s) below[s] += other < least[s];
      }
      MULTIDENDRO_KEEP_LOOP
      for (size_t s = 0; s < strands; ++s) {
        last = greater(last, below[s] < capacity ? ordinal(least[s] + 0.0) : INT64_MIN);
      }
      return from_ordinal(last);
    });
    limit_ = lesser(limit_, most + epsilon * std::abs(most) + std::numeric_limits<double>::min());
  }

  void insert(Entry entry) {
    std::uint32_t at = count_ < capacity ? count_++ : capacity - 1;
    for (; at > 0 && entry.distance < entries_[at - 1].distance; --at)
      entries_[at] = entries_[at - 1];
    entries_[at] = entry;
    if (count_ == capacity) limit_ = lesser(limit_, entries_[capacity - 1].distance);
  }

  double limit_ = infinity;
  std::uint32_t count_ = 0;
  Entry entries_[capacity]{};
};

}  // namespace multidendro::detail
