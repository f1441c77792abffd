#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "../base/require.hpp"
#include "proximities.hpp"

namespace multidendro::detail {

// Some pairs with their values. All others have the value `fill`.
class PairList final : public Proximities {
 public:
  // `places` are those of the pairs in a condensed matrix, ascending.
  PairList(const std::int64_t* places, const double* values, size_t count, size_t items,
           double fill)
      : Proximities(items, 1),
        fill_(fill),
        census_(take_census(values, count)),
        starts_(items + 2),
        others_(2 * count),
        values_(2 * count) {
    const auto for_each_pair = [&](auto visit) {
      Id row = 0;
      for (size_t at = 0, next = 0; at < count; ++at) {
        const auto place = static_cast<size_t>(places[at]);
        require(place >= next && place < pairs_of(items), "the listed pairs are out of order");
        while (place >= row_origin(items, row) + items) ++row;
        visit(row, static_cast<Id>(place - row_origin(items, row)), values[at]);
        next = place + 1;
      }
    };
    for_each_pair([&](Id a, Id b, double) { ++starts_[a + 2], ++starts_[b + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for_each_pair([&](Id a, Id b, double value) {
      others_[starts_[a + 1]] = b, values_[starts_[a + 1]++] = value;
      others_[starts_[b + 1]] = a, values_[starts_[b + 1]++] = value;
    });
    if (const size_t unlisted = pairs_of(items) - count) {
      const Census own = take_census(&fill, 1);
      census_ += {own.extent, own.least, own.exponents * unlisted, own.counted * unlisted};
    }
  }

  size_t count() const { return values_.size() / 2; }
  double fill() const { return fill_; }

  // An item's listed pairs, by ascending id.
  Stretch of(Id item) const {
    const size_t start = starts_[item];
    return {item, {others_.data() + start, starts_[item + 1] - start}, values_.data() + start};
  }

  void read(Ids rows, Ids columns, Tile out, Worker&) const override {
    for (size_t i = 0; i < rows.size() && columns.size() > 0; ++i) {
      const auto [row, others, values] = of(rows[i]);
      std::fill_n(out.row(i), columns.size(), fill_);
      if (columns.is_run()) {
        const size_t end = others.count_below(columns[columns.size() - 1] + 1);
        for (size_t at = others.count_below(columns[0]); at < end; ++at)
          out.row(i)[others[at] - columns[0]] = values[at];
        continue;
      }
      // Spares most columns the search.
      bool may_be_listed[256] = {};
      for (const Id other : others.slice(0, 256)) may_be_listed[other % 256] = true;
      for (size_t j = 0; j < columns.size(); ++j) {
        if (!may_be_listed[columns[j] % 256] && others.size() <= 256) continue;
        const size_t at = others.count_below(columns[j]);
        if (at < others.size() && others[at] == columns[j]) out.row(i)[j] = values[at];
      }
    }
  }

  std::optional<Census> bounds() const override { return census_; }

  bool sweep_near(const IsShort& is_short, Team& team, const Visit& visit) const override {
    if (is_short(fill_)) return false;
    for_each_band(team, "short pairs", items(), 10 * values_.size(), [&](Id item, Worker& worker) {
      const auto [row, others, values] = of(item);
      const size_t earlier = others.count_below(row);
      if (earlier < others.size()) visit({row, others.slice(earlier), values + earlier}, worker);
    });
    return true;
  }

 private:
  double fill_;
  Census census_;
  std::vector<size_t> starts_;
  std::vector<Id> others_;
  std::vector<double> values_;
};

inline const PairList* as_list(const Proximities& source) {
  return dynamic_cast<const PairList*>(&source);
}

}  // namespace multidendro::detail
