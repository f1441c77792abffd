// An order of the items that their distances decide, and not their positions.
//
// Items are sorted by total distance, then by a hash of their distances, then by a hash that also
// takes in who is at each distance. What is still level after that is, but for contrived data, a
// symmetry. There the least label goes first, and the distances to that one item sort the others:
// so a label picks one of several mirror images, and never the shape of the tree.
//
// The last bits of a distance depend on the order of the columns, so no step looks at them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "../proximities/proximities.hpp"

namespace multidendro::detail {

struct DataOrder {
  std::vector<Id> items;
  // Position had to decide between some items with equal labels. If they were twins, which have
  // the same proximities to all others, this is the extent of their own.
  Extent twins_by_position;
  bool others_by_position = false;
};

// Each item's total distance, to within rounding, from a part of one pass over the pairs.
struct RowTotals {
  std::vector<double> sums;
  double largest = 0;  // of the distances, in magnitude
};

inline RowTotals row_totals(const Proximities& source, Team& team, Part part = {}) {
  std::vector<RowTotals> shares(team.size(), {std::vector<double>(source.items())});
  const auto add = [&](const Stretch& stretch, Worker& worker) {
    RowTotals& own = shares[worker.index];
    const size_t count = stretch.columns.size();
    const double largest = checked_census(stretch).extent.magnitude();
    if (largest > own.largest) own.largest = largest;
    double* copy = worker.columns.room<double>(count);
    simd_for(count, [=, from = stretch.values, sums = &own.sums[stretch.columns[0]]](size_t j) {
      sums[j] += copy[j] = from[j];
    });
    own.sums[stretch.row] += fold(copy, count, std::plus<>());
  };
  sweep(source, team, "ordering", add, part);
  for (size_t i = 1; i < shares.size(); ++i) {
    for (size_t item = 0; item < source.items(); ++item)
      shares[0].sums[item] += shares[i].sums[item];
    shares[0].largest = greater(shares[0].largest, shares[i].largest);
  }
  return std::move(shares[0]);
}

class DataSorter {
 public:
  // `sizes` may be empty. Equal labels have equal ranks.
  DataSorter(const Proximities& source, const std::vector<double>& sizes,
             const std::vector<Id>& label_ranks, Team& team)
      : source_(source),
        ranks_(label_ranks),
        team_(team),
        n_(source.items()),
        all_(first_ids(n_)),
        colour_(n_),
        key_(n_),
        by_position_(n_),
        was_rounded_(n_) {
    for (const Id id : all_) colour_[id] = hash(sizes.empty() ? 1 : sizes[id]);
    for (const Id id : all_) place_.push_back(mix(id + 1) | 1);
    result_.items = all_;
  }

  DataOrder run(const RowTotals& totals) {
    survey(totals);
    while (!level_.empty()) {
      while (refine()) {
      }
      if (!level_.empty()) single_out();
    }
    return std::move(result_);
  }

 private:
  using Hash = std::uint64_t;
  using Key = std::pair<double, Hash>;

  // A stretch of the order whose items nothing has told apart yet.
  struct Level {
    size_t first, last;
  };

  static constexpr size_t band = 32;

  MULTIDENDRO_INLINE static Hash mix(Hash x) {
    x = (x ^ x >> 32) * 0x9e3779b97f4a7c15u;
    x = (x ^ x >> 29) * 0xbf58476d1ce4e5b9u;
    return x ^ x >> 32;
  }

  // Adding zero turns -0 into 0.
  MULTIDENDRO_INLINE static Hash hash(double x) { return mix(bit_cast<Hash>(x + 0.0) + 1) | 1; }

  // To 30 bits.
  MULTIDENDRO_INLINE static double rounded(double x) {
    return bit_cast<double>((bit_cast<Hash>(x) + (Hash{1} << 21)) >> 22 << 22);
  }

  // What counts give, a root of a whole number or a simple fraction, is restored to the last bit.
  static double restored(double x) {
    const double size = std::abs(x), square = std::nearbyint(size * size);
    if (std::abs(size * size - square) <= 2e-14 * square && size < 0x1p500)
      return std::copysign(std::sqrt(square), x);
    double above[] = {0, 1}, below[] = {1, 0};
    for (double rest = size; below[1] <= 1e5; rest = 1 / (rest - std::floor(rest))) {
      if (std::abs(above[1] / below[1] - size) <= 1e-14 * size)
        return std::copysign(above[1] / below[1], x);
      for (double* part : {above, below})
        part[0] = std::exchange(part[1], std::floor(rest) * part[1] + part[0]);
    }
    return rounded(x);
  }

  Ids items_of(Level level) const {
    return Ids(result_.items).slice(level.first, level.last - level.first);
  }

  std::vector<Id> level_items() const {
    std::vector<Id> ids;
    for (const Level level : level_) {
      ids.insert(ids.end(), items_of(level).begin(), items_of(level).end());
    }
    return ids;
  }

  // Calls visit(item, its distances to all), with zero to itself. The items must ascend.
  template <class Visit>
  void for_each_row(Ids items, Visit visit) {
    const size_t stride = (blocks_of(n_, 8) | 1) * 8;
    team_.begin_stage("ordering ties", items.size());
    team_.run(blocks_of(items.size(), band), source_.work(items.size() * n_),
              [&](size_t task, Worker& worker) {
                const Ids rows = items.slice(task * band, band);
                const Tile tile{worker.tile.room<double>(rows.size() * stride), stride};
                source_.read(rows, all_, tile, worker);
                for (size_t i = 0; i < rows.size(); ++i) {
                  tile.row(i)[rows[i]] = 0;
                  visit(rows[i], tile.row(i));
                }
                team_.advance(rows.size());
              });
  }

  // Hashes of an item's distances, each distance with the colour of the item at its other end, and
  // with that item's position.
  std::pair<Hash, Hash> hashes(Id item, const double* row) const {
    return vectorized(
        [=, n = n_, colour = colour_.data(), place = place_.data()]() MULTIDENDRO_INLINE {
          Hash coloured = 0, placed = 0;
          for (size_t j = 0; j < n; ++j) {
            const Hash own = hash(row[j]);
            coloured += own * colour[j];
            placed += own * place[j];
          }
          return std::pair(coloured - hash(0) * colour[item], placed - hash(0) * place[item]);
        });
  }

  // In whole units of a power of two, so that the order of the terms does not matter.
  double total(const double* row) const {
    const double largest = rounded(take_census(row, n_).extent.magnitude());
    const double unit =
        greater(power_of_two_below(lesser(largest, largest_double)), 0x1p-900) * 0x1p-31;
    const std::int64_t units = vectorized([=, n = n_, scale = 1 / unit]() MULTIDENDRO_INLINE {
      constexpr double shift = 0x1.8p52;
      std::int64_t sum = 0;
      for (size_t j = 0; j < n; ++j) {
        sum += bit_cast<std::int64_t>(row[j] * scale + shift) - bit_cast<std::int64_t>(shift);
      }
      return sum;
    });
    return static_cast<double>(units) * unit;
  }

  // Only where two rough totals are too close to tell are the items' rows looked at.
  void survey(const RowTotals& rough) {
    const auto n = static_cast<double>(n_);
    const double slack = n * greater(rough.largest, 0x1p-900) * (0x1p-29 + n * epsilon);
    std::vector<Id> close = all_;
    if (n * rough.largest < 1e300) {
      for (const Id id : all_) key_[id].first = rough.sums[id];
      close = beside_another(all_, [&](Key a, Key b) { return b.first - a.first <= slack; });
    }
    level_.push_back({0, n_});
    hash_rows(close, /*is_first=*/true);
    split();
  }

  // Ascending: those of the items whose key stands next to another, so that holds(lower, higher).
  template <class Holds>
  std::vector<Id> beside_another(std::vector<Id> items, Holds holds) const {
    std::sort(items.begin(), items.end(), [&](Id a, Id b) { return key_[a] < key_[b]; });
    std::vector<Id> found;
    for (size_t at = 0; at < items.size(); ++at) {
      const auto is_beside = [&](size_t lower) {
        return lower < items.size() - 1 && holds(key_[items[lower]], key_[items[lower + 1]]);
      };
      if (is_beside(at - 1) || is_beside(at)) found.push_back(items[at]);
    }
    std::sort(found.begin(), found.end());
    return found;
  }

  // Rounded distances tell which items differ. Where some do, restored ones put them in order.
  void hash_rows(Ids items, bool is_first) {
    const auto own = [&](Id item) { return is_first ? mix(colour_[item]) : 0; };
    for_each_row(items, [&](Id item, double* row) {
      if (is_first) key_[item].first = total(row);
      was_rounded_[item] = vectorized([=, n = n_]() MULTIDENDRO_INLINE {
        Hash lost = 0;
        for (size_t j = 0; j < n; ++j) lost |= bit_cast<Hash>(row[j]), row[j] = rounded(row[j]);
        return lost << 42 != 0;
      });
      const auto [coloured, placed] = hashes(item, row);
      key_[item].second = coloured + own(item);
      by_position_[item] = placed;
    });
    std::map<double, std::set<Hash>> kinds;
    for (const Id item : items) kinds[key_[item].first].insert(key_[item].second);
    std::vector<Id> again;
    for (const Id item : items) {
      if (was_rounded_[item] && kinds[key_[item].first].size() > 1) again.push_back(item);
    }
    for_each_row(again, [&](Id item, double* row) {
      std::pair<double, double> known[256] = {};
      for (size_t j = 0; j < n_; ++j) {
        auto& [given, made] = known[hash(row[j]) >> 56];
        row[j] = given == row[j] ? made : made = restored(given = row[j]);
      }
      key_[item].second = hashes(item, row).first + own(item);
    });
  }

  // Returns whether it told any items apart. Long chains of such steps, as along a path, would take
  // cubic time, so large inputs get only as many rows as one whole round has.
  bool refine() {
    std::vector<Id> items = level_items();
    if (items.empty() || items.size() > rows_left_) return false;
    rows_left_ -= items.size();
    for (size_t at = 0; at < n_; ++at) colour_[result_.items[at]] = place_[at];
    for (const Level level : level_) {
      for (const Id id : items_of(level))
        colour_[id] = place_[level.first], key_[id].first = static_cast<double>(level.first);
    }
    std::sort(items.begin(), items.end());
    hash_rows(items, /*is_first=*/false);
    return split();
  }

  void single_out() {
    const Ids tied = items_of(level_.front());
    const Id chosen =
        *std::min_element(tied.begin(), tied.end(), [&](Id a, Id b) { return precedes(a, b); });
    const std::vector<Id> items = level_items();
    const std::vector<double> to_chosen = distances(chosen, items);
    for (size_t i = 0; i < items.size(); ++i) {
      const Id item = items[i];
      key_[item] = {item == chosen ? -infinity : rounded(to_chosen[i]), 0};
      if (i < tied.size() && item != chosen) note_choice(chosen, item, to_chosen[i]);
    }
    split();
  }

  // Sorts each level stretch by the keys. Returns whether any came apart.
  bool split() {
    bool came_apart = false;
    Id* order = result_.items.data();
    const auto by_key = [&](Id a, Id b) { return key_[a] < key_[b]; };
    for (const Level level : std::exchange(level_, {})) {
      Id *first = order + level.first, *end = order + level.last;
      if (!std::is_sorted(first, end, by_key)) std::sort(first, end, by_key);
      came_apart |= by_key(*first, end[-1]);
      for (Id* last = first; first != end; first = last) {
        last = std::find_if(first, end, [&](Id id) { return by_key(*first, id); });
        const Level part{static_cast<size_t>(first - order), static_cast<size_t>(last - order)};
        if (last - first > 1 && !settle_twins(part)) level_.push_back(part);
      }
    }
    team_.caller().worked(n_);
    return came_apart;
  }

  // Nothing but their labels will ever tell twins apart. Returns whether these are twins.
  bool settle_twins(Level level) {
    const Ids items = items_of(level);
    const double between = distances(items[0], items.slice(1, 1))[0];
    const auto is_twin = [&](Id id) { return are_twins(items[0], id, between); };
    if (!std::all_of(items.begin() + 1, items.end(), is_twin)) return false;
    Id* order = result_.items.data();
    std::sort(order + level.first, order + level.last, [&](Id a, Id b) { return precedes(a, b); });
    for (size_t i = 1; i < items.size(); ++i) note_choice(items[i - 1], items[i], between);
    return true;
  }

  // The rows of twins are equal once each has `between` in its own place.
  bool are_twins(Id a, Id b, double between) const {
    const Hash own = hash(rounded(between));
    return by_position_[a] + own * place_[a] == by_position_[b] + own * place_[b];
  }

  bool precedes(Id a, Id b) const { return std::tie(ranks_[a], a) < std::tie(ranks_[b], b); }

  void note_choice(Id a, Id b, double between) {
    if (ranks_[a] != ranks_[b]) return;
    if (are_twins(a, b, between)) {
      result_.twins_by_position += {between, between};
    } else {
      result_.others_by_position = true;
    }
  }

  std::vector<double> distances(Id from, Ids to) {
    std::vector<double> row(to.size());
    source_.read({&from, 1}, to, {row.data(), row.size()}, team_.caller());
    return row;
  }

  const Proximities& source_;
  const std::vector<Id>& ranks_;
  Team& team_;
  size_t n_;
  std::vector<Id> all_;
  std::vector<Hash> colour_, place_;
  std::vector<Key> key_;
  std::vector<Hash> by_position_;           // a hash of each row as it lies
  std::vector<unsigned char> was_rounded_;  // for the hashes, any of its distances
  std::vector<Level> level_;
  size_t rows_left_ = greater(n_, 4'000'000 / n_);
  DataOrder result_;
};

}  // namespace multidendro::detail
