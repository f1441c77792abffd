// Ids, spans and the bits of doubles.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <numeric>
#include <vector>

#if defined(__FAST_MATH__) || defined(_M_FP_FAST) || defined(__ASSOCIATIVE_MATH__) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "multidendro needs IEEE arithmetic: compile without fast-math"
#endif

namespace multidendro::detail {

using std::size_t;

// A leaf's index, or the number of leaves plus a node's. Indices of pairs are size_t.
using Id = std::uint32_t;
inline constexpr size_t most_items = size_t{1} << 30;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double largest_double = std::numeric_limits<double>::max();
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

class Ids {
 public:
  Ids(const Id* first, size_t count) : first_(first), count_(static_cast<Id>(count)) {}
  Ids(const std::vector<Id>& ids) : Ids(ids.data(), ids.size()) {}

  // Ids that are known to count up by one, which spares readers a look at them.
  static Ids run(const std::vector<Id>& ids) {
    Ids all(ids);
    all.is_run_ = true;
    return all;
  }

  bool is_run() const { return is_run_; }
  const Id* begin() const { return first_; }
  const Id* end() const { return first_ + count_; }
  size_t size() const { return count_; }
  Id operator[](size_t at) const { return first_[at]; }

  Ids slice(size_t from, size_t most = SIZE_MAX) const {
    Ids part(first_ + from, std::min(most, count_ - from));
    part.is_run_ = is_run_;
    return part;
  }

  // For ascending ids only.
  size_t count_below(Id id) const {
    if (count_ == 0 || id <= first_[0]) return 0;
    if (id > first_[count_ - 1]) return count_;
    return static_cast<size_t>(std::lower_bound(begin(), end(), id) - begin());
  }

 private:
  const Id* first_;
  Id count_;
  bool is_run_ = false;
};

inline std::vector<Id> first_ids(size_t count) {
  std::vector<Id> ids(count);
  std::iota(ids.begin(), ids.end(), Id{0});
  return ids;
}

inline size_t blocks_of(size_t count, size_t block) { return (count + block - 1) / block; }
inline size_t pairs_of(size_t count) { return count * (count - 1) / 2; }

// The index in a condensed matrix of the pair (i, j), i < j, is row_origin(n, i) + j. The origin of
// row 0 is -1, which wraps around and back.
inline size_t row_origin(size_t items, size_t i) { return i * (2 * items - i - 3) / 2 - 1; }

// By value, unlike std::min and std::max, so that loops over them vectorise.
template <class T>
constexpr T lesser(T a, T b) {
  return b < a ? b : a;
}

template <class T>
constexpr T greater(T a, T b) {
  return b > a ? b : a;
}

template <class To, class From>
To bit_cast(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

// Integers that order as the doubles do, with NaNs beyond the infinities.
inline std::int64_t mirror_negatives(std::int64_t bits) {
  return bits < 0 ? bits ^ INT64_MAX : bits;
}
inline std::int64_t ordinal(double x) { return mirror_negatives(bit_cast<std::int64_t>(x)); }
inline double from_ordinal(std::int64_t k) { return bit_cast<double>(mirror_negatives(k)); }

// The largest power of two that is at most |x|, or zero for a subnormal x.
inline double power_of_two_below(double x) {
  return bit_cast<double>(bit_cast<std::uint64_t>(x) & 0x7ff0000000000000u);
}

}  // namespace multidendro::detail
