// Aligned sequences, by their codes at the sites that vary and their gaps at all sites.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "code_table.hpp"

namespace multidendro::detail {

// A bit for each site that a row lacks. Only the words that have one are listed.
struct Gaps {
  size_t sites;
  const std::int64_t* starts;  // of each row among the words
  const std::int32_t* places;
  const Word* words;
};

class AlignedTable final : public Proximities {
 public:
  AlignedTable(const std::uint8_t* codes, size_t rows, size_t width, Gaps gaps, bool as_share)
      : Proximities(rows, 1 + width / 128 +
                              (as_share ? static_cast<size_t>(gaps.starts[rows]) / (rows + 1) : 0)),
        varying_(codes, rows, width, false),
        gaps_(gaps),
        as_share_(as_share) {}

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const override {
    varying_.read(rows, columns, out, worker);
    for (size_t i = 0; i < rows.size(); ++i) finish(rows[i], columns, out.row(i), worker);
  }

  std::vector<Id> handy_order() const override { return varying_.handy_order(); }

  std::optional<Census> bounds() const override {
    return as_share_ ? std::nullopt : varying_.bounds();
  }

  bool sweep_near(const IsShort& is_short, Team& team, const Visit& visit) const override {
    return !as_share_ && varying_.sweep_near(is_short, team, [&](Stretch near, Worker& worker) {
      std::vector<double> values(near.values, near.values + near.columns.size());
      finish(near.row, near.columns, values.data(), worker);
      visit({near.row, near.columns, values.data()}, worker);
    });
  }

  double detour(Id row) const override { return as_share_ ? infinity : varying_.detour(row); }

 private:
  // `values` are the differences at the varying sites, and NaN for a pair that shares none of
  // those.
  void finish(Id row, Ids columns, double* values, Worker& worker) const {
    const auto is_open = [&](double value) { return as_share_ || std::isnan(value); };
    if (std::none_of(values, values + columns.size(), is_open)) return;
    const size_t words = blocks_of(gaps_.sites, 64);
    Word* present = worker.panel.room<Word>(words);
    std::fill_n(present, words, ~Word{0});
    const size_t own = gaps_.sites - gaps_among(row, present);
    for (auto at = gaps_.starts[row]; at < gaps_.starts[row + 1]; ++at)
      present[gaps_.places[at]] = ~gaps_.words[at];
    for (size_t j = 0; j < columns.size(); ++j) {
      if (!is_open(values[j])) continue;
      const auto shared = static_cast<double>(own - gaps_among(columns[j], present));
      const double differ = std::isnan(values[j]) ? 0 : values[j];
      values[j] = shared == 0 ? not_a_number : as_share_ ? differ / shared : differ;
    }
    worker.worked(work(columns.size()));
  }

  size_t gaps_among(Id row, const Word* sites) const {
    return vectorized([gaps = gaps_, row, sites]() MULTIDENDRO_INLINE {
      size_t count = 0;
      MULTIDENDRO_KEEP_LOOP
      for (auto at = gaps.starts[row]; at < gaps.starts[row + 1]; ++at)
        count += count_bits(gaps.words[at] & sites[gaps.places[at]]);
      return count;
    });
  }

  CodeTable<std::uint8_t> varying_;
  Gaps gaps_;
  bool as_share_;
};

}  // namespace multidendro::detail
