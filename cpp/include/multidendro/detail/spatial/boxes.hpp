// The spatial index: a wide tree of boxes around buckets of points that lie side by side.
//
// It only ever leaves pairs out. A bound is computed as the distance itself is, column by column,
// from gaps that are no larger (or no smaller); rounding is monotonic, so it holds to the bit.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "../base/simd.hpp"
#include "../base/team.hpp"

namespace multidendro::detail {

// How the gaps of the columns add up to a total, which orders pairs as their distances do.
enum class Norm { squares, sum, largest };

inline constexpr size_t bucket = lanes, fan = 16;

// out[l] is the total of gap(k, l) over the columns k.
template <size_t Count, class Gap>
void add_gaps(Norm norm, size_t dimensions, double* out, Gap gap) {
  vectorized([=]() MULTIDENDRO_INLINE {
    const auto run = [=](auto add) MULTIDENDRO_INLINE {
      double totals[Count];
      MULTIDENDRO_KEEP_LOOP
      for (size_t l = 0; l < Count; ++l) totals[l] = add(0.0, gap(0, l));
      for (size_t k = 1; k < dimensions; ++k) {
        MULTIDENDRO_KEEP_LOOP
        for (size_t l = 0; l < Count; ++l) totals[l] = add(totals[l], gap(k, l));
      }
      MULTIDENDRO_KEEP_LOOP
      for (size_t l = 0; l < Count; ++l) out[l] = totals[l];
    };
    if (norm == Norm::squares) return run([](double total, double x) { return total + x * x; });
    if (norm == Norm::sum) return run([](double total, double x) { return total + x; });
    run([](double total, double x) { return greater(total, x); });
  });
}

// A point has the same corners.
struct Box {
  const double *low, *high;
};

// The `fan` boxes of one level that share a parent. Those of level 0 are the buckets'.
struct Siblings {
  size_t level, first;
};

// An order of points in which each bucket, and each box above, is a cell of a k-d tree.
template <class Coordinate>
std::vector<Id> spatial_order(size_t count, size_t dimensions, Coordinate coordinate, Team* team) {
  struct Keyed {
    double key;
    Id id;
  };
  std::vector<Keyed> points(count);
  for (Id id = 0; id < count; ++id) points[id].id = id;
  using Range = std::pair<size_t, size_t>;
  const auto middle_of = [](Range range) {
    size_t unit = bucket;
    while (unit * fan < range.second - range.first) unit *= fan;
    return range.first + (blocks_of(range.second - range.first, unit) + 1) / 2 * unit;
  };
  const auto split = [&](Range range) {
    Keyed *first = points.data() + range.first, *last = points.data() + range.second;
    const size_t size = range.second - range.first, stride = 1 + size / 32;
    std::pair<double, size_t> widest{-1, 0};
    for (size_t k = 0; k < dimensions; ++k) {
      double spread = 0;
      for (size_t at = stride; at < size; at += stride) {
        spread += std::abs(coordinate(first[at].id, k) - coordinate(first[at - stride].id, k));
      }
      widest = std::max(widest, {spread, k});
    }
    for (Keyed* point = first; point != last; ++point)
      point->key = coordinate(point->id, widest.second);
    std::nth_element(first, points.data() + middle_of(range), last,
                     [](const Keyed& a, const Keyed& b) { return a.key < b.key; });
  };
  for (std::vector<Range> ranges(count > bucket, {0, count}), halves; !ranges.empty();
       ranges.swap(halves)) {
    if (team) {
      team->run(ranges.size(), 10 * count, [&](size_t i, Worker&) { split(ranges[i]); });
    } else {
      std::for_each(ranges.begin(), ranges.end(), split);
    }
    halves.clear();
    for (const Range& range : ranges) {
      for (const Range& half :
           {Range{range.first, middle_of(range)}, Range{middle_of(range), range.second}}) {
        if (half.second - half.first > bucket) halves.push_back(half);
      }
    }
  }
  std::vector<Id> order(count);
  for (size_t at = 0; at < count; ++at) order[at] = points[at].id;
  return order;
}

class Boxes {
 public:
  static constexpr size_t no_bucket = SIZE_MAX;

  // All are empty at first.
  Boxes(size_t slots, size_t dimensions, Norm norm) : dimensions_(dimensions), norm_(norm) {
    size_t count = blocks_of(slots, bucket);
    do {
      const size_t cells = blocks_of(count, fan) * fan * dimensions;
      levels_.push_back(
          {count, std::vector<double>(cells, infinity), std::vector<double>(cells, -infinity)});
      count = blocks_of(count, fan);
    } while (count > 1);
  }

  size_t buckets() const { return levels_[0].count; }

  // Widens a bucket's box, and those above it, to hold another.
  void cover(size_t node, Box box) {
    for (Level& level : levels_) {
      bool grew = false;
      for (size_t k = 0; k < dimensions_; ++k) {
        double &low = level.low[cell(node, k)], &high = level.high[cell(node, k)];
        grew |= (box.low[k] < low) | (box.high[k] > high);
        low = lesser(low, box.low[k]), high = greater(high, box.high[k]);
      }
      if (!grew) return;
      node /= fan;
    }
  }

  void copy_box(size_t node, double* low, double* high) const {
    for (size_t k = 0; k < dimensions_; ++k) {
      low[k] = levels_[0].low[cell(node, k)], high[k] = levels_[0].high[cell(node, k)];
    }
  }

  // For each level and box, what `join` makes of the values of its slots.
  template <class T, class OfSlot, class Join>
  std::vector<std::vector<T>> summarise(size_t slots, OfSlot of_slot, Join join) const {
    std::vector<std::vector<T>> summary;
    const auto add_level = [&](size_t count, size_t each, auto value) {
      std::vector<T> level(blocks_of(blocks_of(count, each), fan) * fan, value(0));
      for (size_t first = 0; first < count; first += each) {
        T joined = value(first);
        for (size_t at = first + 1; at < lesser(count, first + each); ++at)
          joined = join(joined, value(at));
        level[first / each] = joined;
      }
      summary.push_back(std::move(level));
    };
    add_level(slots, bucket, of_slot);
    for (size_t below = 0; below + 1 < levels_.size(); ++below) {
      add_level(levels_[below].count, fan, [&](size_t at) { return summary[below][at]; });
    }
    return summary;
  }

  // No point in `from` has a lower total with one in each of those boxes.
  void least(Box from, Siblings boxes, double* out) const {
    const double *low = corners(&Level::low, boxes), *high = corners(&Level::high, boxes);
    add_gaps<fan>(norm_, dimensions_, out, [=](size_t k, size_t l) MULTIDENDRO_INLINE {
      return greater(greater(low[k * fan + l] - from.high[k], from.low[k] - high[k * fan + l]),
                     0.0);
    });
  }

  // Nor a higher one. They are negated, so that a search takes the farthest first.
  void most(Box from, Siblings boxes, double* out) const {
    const double *low = corners(&Level::low, boxes), *high = corners(&Level::high, boxes);
    add_gaps<fan>(norm_, dimensions_, out, [=](size_t k, size_t l) MULTIDENDRO_INLINE {
      return greater(greater(from.high[k] - low[k * fan + l], high[k * fan + l] - from.low[k]),
                     0.0);
    });
    for (size_t l = 0; l < fan; ++l) out[l] = -out[l];
  }

  // Calls open(bucket) for each whose bounds(siblings, out) are below `limit`, which may fall. It
  // starts with the bucket `first`, and goes on from the lowest bound.
  template <class Bounds, class Open>
  void search(const double& limit, Bounds bounds, Open open, size_t first = no_bucket) const {
    struct Pending {
      double bound;
      Id level, node;
    };
    if (first != no_bucket) open(first);
    Pending stack[most_levels * fan];
    size_t size = 0;
    stack[size++] = {-infinity, static_cast<Id>(levels_.size()), 0};
    while (size > 0) {
      const Pending top = stack[--size];
      if (!(top.bound < limit)) continue;
      if (top.level == 0) {
        if (top.node != first) open(size_t{top.node});
        continue;
      }
      const Siblings below{top.level - 1, size_t{top.node} * fan};
      double found[fan];
      bounds(below, found);
      Pending* added = stack + size;
      for (size_t l = 0; l < lesser(fan, levels_[below.level].count - below.first); ++l) {
        stack[size] = {found[l], top.level - 1, static_cast<Id>(below.first + l)};
        size += found[l] < limit;
      }
      // Only the very lowest is worth finding.
      const auto is_lower = [](const Pending& a, const Pending& b) { return a.bound < b.bound; };
      if (stack + size - added > 1)
        std::swap(*std::min_element(added, stack + size, is_lower), stack[size - 1]);
    }
  }

 private:
  static constexpr size_t most_levels = 8;

  struct Level {
    size_t count;
    std::vector<double> low, high;
  };

  size_t cell(size_t node, size_t k) const {
    return (node / fan * dimensions_ + k) * fan + node % fan;
  }

  const double* corners(std::vector<double> Level::* side, Siblings boxes) const {
    return &(levels_[boxes.level].*side)[boxes.first * dimensions_];
  }

  size_t dimensions_;
  Norm norm_;
  std::vector<Level> levels_;
};

}  // namespace multidendro::detail
