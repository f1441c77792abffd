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
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "../proximities/number_table.hpp"
#include "../proximities/pair_list.hpp"
#include "levels.hpp"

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

// Squared gaps add up by way of the mean, without a pass.
inline RowTotals totals_of_squares(const NumberTable& table, Worker& worker) {
  const size_t width = table.width();
  const auto n = static_cast<double>(table.items());
  std::vector<double> room(width), mean(width), rest(width);
  const auto for_each_point = [&](auto visit) {
    for (size_t i = 0; i < table.items(); ++i, worker.worked(width))
      visit(table.point(i, room.data()));
  };
  for_each_point([&](const double* x) {
    simd_for(width, [=, to = mean.data()](size_t k) { to[k] += x[k] / n; });
  });
  double all = 0, furthest = 0;
  for_each_point([&](const double* x) {
    simd_for(width,
             [=, to = rest.data(), from = mean.data()](size_t k) { to[k] += x[k] - from[k]; });
    const double own = squared_gap(x, mean.data(), width);
    all += own, furthest = greater(furthest, own);
  });
  const double factor = 1 / table.square_at(1), noise = table.least_slack() * table.least_slack();
  RowTotals totals{{}, greater(4 * factor * furthest, 0x1p30 * noise)};
  for_each_point([&](const double* x) {
    const auto term = [=, from = mean.data(), off = rest.data()](size_t k) {
      return (x[k] - from[k]) * (n * (x[k] - from[k]) - 2 * off[k]);
    };
    totals.sums.push_back(factor * (strided_sum(width, term) + all));
  });
  return totals;
}

inline RowTotals row_totals(const Proximities& source, Team& team, Part part = {}) {
  if (const NumberTable* table = with_screen(source); table && table->metric() != Metric::euclidean)
    return part.index == 0 ? totals_of_squares(*table, team.caller())
                           : RowTotals{std::vector<double>(source.items())};
  if (const PairList* list = as_list(source); list && list->bounds()->extent.is_finite()) {
    RowTotals totals{{}, list->bounds()->extent.magnitude()};
    for (Id item = 0; item < source.items(); ++item) {
      const auto [row, others, values] = list->of(item);
      const auto unlisted = static_cast<double>(source.items() - 1 - others.size());
      const double rest = unlisted > 0 ? unlisted * list->fill() : 0;
      totals.sums.push_back(std::accumulate(values, values + others.size(), rest));
    }
    return totals;
  }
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
        list_(as_list(source)),
        ranks_(label_ranks),
        team_(team),
        n_(source.items()),
        all_(first_ids(n_)),
        colour_(n_),
        key_(n_),
        by_position_(n_),
        was_rounded_(n_),
        levels_(label_ranks) {
    for (const Id id : all_) colour_[id] = hash(sizes.empty() ? 1 : sizes[id]);
    for (const Id id : all_) place_.push_back(mix(id + 1) | 1);
  }

  DataOrder run(const RowTotals& totals) {
    survey(totals);
    while (levels_.unsettled() > 0) {
      if (!refine() && levels_.unsettled() > 0) single_out();
    }
    result_.items.resize(n_);
    for (const Id id : all_) result_.items[levels_.place(id)] = id;
    return std::move(result_);
  }

 private:
  using Hash = std::uint64_t;
  using Key = Levels::Key;

  // An item's distances, with zero to itself, and the colour and place at the other end of each.
  // In a list of pairs the last stands for all that are not listed, and has the sums of theirs.
  struct Row {
    double* values;
    size_t count;
    const Hash *colours, *places;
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

  // Calls visit(item, row). The items must ascend.
  template <class Visit>
  void for_each_row(Ids items, Visit visit) {
    if (list_) return for_each_listed_row(items, visit);
    const size_t stride = (blocks_of(n_, 8) | 1) * 8;
    team_.begin_stage("ordering ties", items.size());
    team_.run(blocks_of(items.size(), band), source_.work(items.size() * n_),
              [&](size_t task, Worker& worker) {
                const Ids rows = items.slice(task * band, band);
                const Tile tile{worker.tile.room<double>(rows.size() * stride), stride};
                source_.read(rows, all_, tile, worker);
                for (size_t i = 0; i < rows.size(); ++i) {
                  tile.row(i)[rows[i]] = 0;
                  visit(rows[i], Row{tile.row(i), n_, colour_.data(), place_.data()});
                }
                team_.advance(rows.size());
              });
  }

  template <class Visit>
  void for_each_listed_row(Ids items, Visit visit) {
    const Hash colours = std::accumulate(colour_.begin(), colour_.end(), Hash{0});
    const Hash places = std::accumulate(place_.begin(), place_.end(), Hash{0});
    for_each_band(
        team_, "ordering ties", items.size(), 300 * items.size(), [&](Id at, Worker& worker) {
          const auto [item, others, values] = list_->of(items[at]);
          const size_t last = others.size() + 1;
          double* own = worker.tile.room<double>(last + 1);
          Hash *colour = worker.columns.room<Hash>(2 * last + 2), *place = colour + last + 1;
          own[last] = list_->fill(), colour[last] = colours, place[last] = places;
          for (size_t j = 0; j < last; ++j) {
            const Id other = j > 0 ? others[j - 1] : item;
            own[j] = j > 0 ? values[j - 1] : 0;
            colour[last] -= colour[j] = colour_[other];
            place[last] -= place[j] = place_[other];
          }
          visit(item, Row{own, lesser(last + 1, n_), colour, place});
        });
  }

  // Hashes of an item's distances, each distance with the colour of the item at its other end, and
  // with that item's position.
  std::pair<Hash, Hash> hashes(Id item, Row row) const {
    return vectorized([row, colour = colour_[item], place = place_[item]]() MULTIDENDRO_INLINE {
      Hash coloured = 0, placed = 0;
      for (size_t j = 0; j < row.count; ++j) {
        const Hash own = hash(row.values[j]);
        coloured += own * row.colours[j];
        placed += own * row.places[j];
      }
      return std::pair(coloured - hash(0) * colour, placed - hash(0) * place);
    });
  }

  // In whole units of a power of two, so that the order of the terms does not matter.
  double total(Row row) const {
    const double largest = rounded(take_census(row.values, row.count).extent.magnitude());
    const double unit =
        greater(power_of_two_below(lesser(largest, largest_double)), 0x1p-900) * 0x1p-31;
    const std::int64_t units = vectorized([=, n = n_, scale = 1 / unit]() MULTIDENDRO_INLINE {
      const auto whole = [=](size_t j) {
        constexpr double shift = 0x1.8p52;
        return bit_cast<std::int64_t>(row.values[j] * scale + shift) -
               bit_cast<std::int64_t>(shift);
      };
      std::int64_t sum = static_cast<std::int64_t>(n - row.count) * whole(row.count - 1);
      for (size_t j = 0; j < row.count; ++j) sum += whole(j);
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
    hash_rows(close, /*is_first=*/true);
    split(all_, {});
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
    for_each_row(items, [&](Id item, Row row) {
      if (is_first) key_[item].first = total(row);
      was_rounded_[item] = vectorized([values = row.values, n = row.count]() MULTIDENDRO_INLINE {
        Hash lost = 0;
        for (size_t j = 0; j < n; ++j)
          lost |= bit_cast<Hash>(values[j]), values[j] = rounded(values[j]);
        return lost << 42 != 0;
      });
      const auto [coloured, placed] = hashes(item, row);
      key_[item].second = coloured + own(item);
      by_position_[item] = placed;
    });
    std::vector<double> mixed;  // the first parts of keys that have several second ones
    const auto note = [&](Key a, Key b) {
      if (a.first == b.first && a != b) mixed.push_back(a.first);
      return false;
    };
    beside_another({items.begin(), items.end()}, note);
    std::vector<Id> again;
    for (const Id item : items) {
      if (was_rounded_[item] && std::binary_search(mixed.begin(), mixed.end(), key_[item].first))
        again.push_back(item);
    }
    for_each_row(again, [&](Id item, Row row) {
      std::pair<double, double> known[256] = {};
      for (double* value = row.values; value < row.values + row.count; ++value) {
        auto& [given, made] = known[hash(*value) >> 56];
        *value = given == *value ? made : made = restored(given = *value);
      }
      key_[item].second = hashes(item, row).first + own(item);
    });
  }

  // Returns whether it told any items apart. Long chains of such steps, as along a path, would take
  // cubic time, so large inputs get only as many rows as one whole round has.
  bool refine() {
    if (levels_.unsettled() > rows_left_) return false;
    rows_left_ -= levels_.unsettled();
    for (const Id id : all_) {
      colour_[id] = place_[levels_.place(id)];
      key_[id].first = static_cast<double>(levels_.place(id));
    }
    const std::vector<Id> items = unsettled();
    hash_rows(items, /*is_first=*/false);
    return split(items, {});
  }

  void single_out() {
    const Id chosen = levels_.first();
    levels_.all_beside(chosen, [&](Id item) {
      if (item != chosen) note_choice(chosen, item, distances(chosen, {&item, 1})[0]);
      return ranks_[item] == ranks_[chosen] && !result_.others_by_position;
    });
    const std::vector<Id> items = list_ ? std::vector<Id>() : unsettled();
    const std::vector<double> measured = distances(chosen, items);
    const Stretch own = list_ ? list_->of(chosen) : Stretch{chosen, items, measured.data()};
    const Key usual{rounded(list_ ? list_->fill() : measured[items[0] == chosen]), 0};
    std::vector<Id> moved{chosen};
    for (size_t at = 0; at < own.columns.size(); ++at) {
      const Id item = own.columns[at];
      key_[item] = {rounded(own.values[at]), 0};
      if (item != chosen && !levels_.is_settled(item) && key_[item] != usual) moved.push_back(item);
    }
    key_[chosen] = {-infinity, 0};
    split(std::move(moved), usual);
    team_.caller().worked(500 + source_.work(8 * own.columns.size()));
  }

  std::vector<Id> unsettled() const {
    std::vector<Id> items;
    for (const Id id : all_) {
      if (!levels_.is_settled(id)) items.push_back(id);
    }
    return items;
  }

  bool split(std::vector<Id> moved, Key usual) {
    return levels_.split(std::move(moved), key_, usual,
                         [&](Id first) { return are_all_twins(first); });
  }

  // Nothing but their labels will ever tell twins apart.
  bool are_all_twins(Id first) {
    std::optional<double> between;
    const bool are_all = levels_.all_beside(first, [&](Id item) {
      if (item != first && !between) between = distances(first, {&item, 1})[0];
      return item == first || are_twins(first, item, *between);
    });
    Id last = first;
    return are_all && levels_.all_beside(first, [&](Id item) {
      if (item != first) note_choice(std::exchange(last, item), item, *between);
      return true;
    });
  }

  // The rows of twins are equal once each has `between` in its own place.
  bool are_twins(Id a, Id b, double between) const {
    const Hash own = hash(rounded(between));
    return by_position_[a] + own * place_[a] == by_position_[b] + own * place_[b];
  }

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
    if (!row.empty()) source_.read({&from, 1}, to, {row.data(), row.size()}, team_.caller());
    return row;
  }

  const Proximities& source_;
  const PairList* list_;
  const std::vector<Id>& ranks_;
  Team& team_;
  size_t n_;
  std::vector<Id> all_;
  std::vector<Hash> colour_, place_;
  std::vector<Key> key_;
  std::vector<Hash> by_position_;           // a hash of each row as it lies
  std::vector<unsigned char> was_rounded_;  // for the hashes, any of its distances
  Levels levels_;
  size_t rows_left_ = greater(n_, 4'000'000 / n_);
  DataOrder result_;
};

}  // namespace multidendro::detail
