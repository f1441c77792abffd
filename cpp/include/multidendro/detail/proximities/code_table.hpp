// Categories as narrow codes, under the metrics that count the columns that differ.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <limits>
#include <mutex>
#include <vector>

#include "../base/simd.hpp"
#include "bit_table.hpp"
#include "panels.hpp"
#include "proximities.hpp"
#include "rare_codes.hpp"

namespace multidendro::detail {

// Equal cells have equal codes, and a missing cell has 0.
template <class Code>
class CodeTable final : public Proximities {
 public:
  CodeTable(const Code* codes, size_t rows, size_t width, bool as_share)
      : Proximities(rows, 1 + width * sizeof(Code) / 128),
        cells_{codes, width},
        as_share_(as_share) {
    if (std::find(codes, codes + rows * width, Code{0}) == codes + rows * width) return;
    const size_t words = blocks_of(width, 64);
    present_.resize(rows * words);
    for (size_t i = 0; i < rows; ++i) {
      for (size_t k = 0; k < words; ++k) {
        const Code* from = cells_.row(i) + 64 * k;
        present_[i * words + k] = vectorized([=, count = lesser<size_t>(64, width - 64 * k)] {
          Word word = 0;
          for (size_t bit = 0; bit < count; ++bit) word |= Word{from[bit] != 0} << bit;
          return word;
        });
      }
    }
  }

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const override {
    // Turning the columns into panels pays only if many rows are measured against them.
    if (rows.size() < 16) return read_pairs(rows, columns, out, worker);
    count_shared(rows, columns, out, worker);
    const Changes changes = changes_between(rows);
    Code* panel = worker.panel.room<Code>(cells_.width * code_lanes);
    for (size_t left = 0; left < columns.size(); left += code_lanes) {
      const Ids packed = columns.slice(left, code_lanes);
      pack_panel<code_lanes>(cells_, packed, panel);
      std::int32_t matches[code_lanes];
      for (size_t i = 0; i < rows.size(); ++i) {
        const Ids changed = changes.of(i);
        if (changed.size() > most_changes()) {
          std::fill_n(matches, code_lanes, 0);
          add_matches(
              cells_.row(rows[i]), panel, cells_.width, [](size_t k) { return k; }, 1, matches);
        } else {
          const auto column = [changed](size_t at) { return changed[at]; };
          add_matches(cells_.row(rows[i - 1]), panel, changed.size(), column, -1, matches);
          add_matches(cells_.row(rows[i]), panel, changed.size(), column, 1, matches);
        }
        simd_for(packed.size(),
                 [to = out.row(i) + left, counts = &matches[0], as_share = as_share_](size_t l)
                     MULTIDENDRO_INLINE { to[l] = distance(to[l], counts[l], as_share); });
        worker.worked(4 * cells_.width);
      }
    }
  }

  // Rows that start alike tend to be alike throughout.
  std::vector<Id> handy_order() const override {
    if (cells_.width < 64) return {};
    const std::lock_guard<std::mutex> lock(ordering_);
    if (!order_.empty()) return order_;
    order_ = first_ids(items());
    std::stable_sort(order_.begin(), order_.end(), [&](Id a, Id b) {
      return std::lexicographical_compare(cells_.row(a), cells_.row(a + 1), cells_.row(b),
                                          cells_.row(b + 1));
    });
    return order_;
  }

  std::optional<Census> bounds() const override {
    const double ends[] = {0, unit(), as_share_ ? 1 : static_cast<double>(cells_.width)};
    return take_census(ends, 3);
  }

  bool sweep_near(const IsShort& is_short, Team& team, const Visit& visit) const override {
    const auto width = static_cast<double>(cells_.width);
    size_t most = 0;
    while (is_short(distance(width, width - static_cast<double>(most + 1), as_share_))) {
      if (++most > cells_.width / 4) return false;
    }
    RareCodes<Code> rare(cells_, items(), most, team);
    const size_t expected = rare.work(team.caller());
    if (expected > work(pairs_of(items()))) return false;
    for_each_band(team, "short pairs", items(), expected, [&](Id rank, Worker& worker) {
      size_t done = 0;
      const std::vector<Id> others = rare.before(rank, worker, done);
      const Id row = rare.row(rank);
      const Tile tile{worker.tile.room<double>(others.size()), 0};
      read_pairs({&row, 1}, others, tile, worker);
      if (!others.empty()) visit({row, others, tile.cells}, worker);
      worker.worked(done);
    });
    return true;
  }

  // Two rows may differ, unseen, wherever the one between them has a gap.
  double detour(Id row) const override {
    if (present_.empty()) return as_share_ ? 4 * epsilon : 0;
    const size_t words = blocks_of(cells_.width, 64);
    size_t gaps = cells_.width;
    for (size_t k = 0; k < words; ++k) gaps -= count_bits(present_[row * words + k]);
    return as_share_ ? infinity : static_cast<double>(gaps);
  }

 private:
  double unit() const { return as_share_ ? 1 / static_cast<double>(cells_.width) : 1; }

  // The columns in which each row differs from the one before it. Profiles of one lineage differ in
  // few, and then only those are compared again. A list that is too long to pay is cut short.
  struct Changes {
    std::vector<Id> columns;
    std::vector<size_t> starts{0};

    Ids of(size_t i) const { return {columns.data() + starts[i], starts[i + 1] - starts[i]}; }
  };

  size_t most_changes() const { return cells_.width / 3; }

  Changes changes_between(Ids rows) const {
    constexpr size_t each = sizeof(Word) / sizeof(Code);
    const size_t width = cells_.width, words = width / each;
    Changes changes;
    std::vector<Id> found(width + 1);
    for (size_t i = 0; i < rows.size(); ++i) {
      const Code *row = cells_.row(rows[i]), *before = cells_.row(rows[i - (i > 0)]);
      const auto word = [](const Code* cells, size_t at) MULTIDENDRO_INLINE {
        Word value;
        std::memcpy(&value, cells + at * each, sizeof value);
        return value;
      };
      size_t count = i > 0 ? 0 : most_changes() + 1;
      const auto compare = [&](size_t first, size_t last) MULTIDENDRO_INLINE {
        for (size_t k = first; k < last && count <= most_changes(); ++k) {
          found[count] = static_cast<Id>(k);
          count += row[k] != before[k];
        }
      };
      for_each_where(
          words, [=](size_t at) { return word(row, at) != word(before, at); },
          [&](size_t at) { compare(at * each, (at + 1) * each); });
      compare(words * each, width);
      changes.columns.insert(changes.columns.end(), found.data(), found.data() + count);
      changes.starts.push_back(changes.columns.size());
    }
    return changes;
  }

  // Adds `sign` times the number of some columns in which each row of the panel equals `row`.
  template <class Column>
  static void add_matches(const Code* row, const Code* panel, size_t count, Column column,
                          std::int32_t sign, std::int32_t* matches) {
    vectorized([=]() MULTIDENDRO_INLINE {
      for (size_t start = 0; start < count; start += most_in_a_code) {
        Code sum[code_lanes] = {};
        for (size_t at = start; at < lesser(count, start + most_in_a_code); ++at) {
          const size_t k = column(at);
          const Code x = row[k];
          if (x == 0) continue;
          for (size_t l = 0; l < code_lanes; ++l) {
            sum[l] = static_cast<Code>(sum[l] + (panel[k * code_lanes + l] == x));
          }
        }
        for (size_t l = 0; l < code_lanes; ++l)
          matches[l] += sign * static_cast<std::int32_t>(sum[l]);
      }
    });
  }

  static constexpr size_t code_lanes = 256 / sizeof(Code);
  static constexpr size_t most_in_a_code = std::numeric_limits<Code>::max();

  MULTIDENDRO_INLINE static double distance(double shared, double matches, bool as_share) {
    const double differ = shared - matches;
    return as_share ? differ / shared : shared > 0 ? differ : not_a_number;
  }

  void count_shared(Ids rows, Ids columns, Tile out, Worker& worker) const {
    if (present_.empty()) {
      for (size_t i = 0; i < rows.size(); ++i) {
        std::fill_n(out.row(i), columns.size(), static_cast<double>(cells_.width));
      }
      return;
    }
    const size_t words = blocks_of(cells_.width, 64);
    for_each_panel(Cells<Word>{present_.data(), words}, rows, columns, out, worker,
                   [words](const Word* row, const Word* panel, double* shared) MULTIDENDRO_INLINE {
                     count_panel(words, shared,
                                 [=](size_t k, size_t at) { return row[k] & panel[at]; });
                   });
  }

  void read_pairs(Ids rows, Ids columns, Tile out, Worker& worker) const {
    for_each_pair(
        cells_, rows, columns, out, worker, [&](const Code* a, const Code* b, double& cell) {
          cell = vectorized([=, width = cells_.width, as_share = as_share_]() MULTIDENDRO_INLINE {
            double shared = 0, matches = 0;
            constexpr size_t chunk = most_in_a_code / 64 * 64;
            for (size_t start = 0; start < width; start += chunk) {
              Code both = 0, equal = 0;
              for (size_t k = start; k < lesser(width, start + chunk); ++k) {
                both = static_cast<Code>(both + ((a[k] != 0) & (b[k] != 0)));
                equal = static_cast<Code>(equal + ((a[k] != 0) & (a[k] == b[k])));
              }
              shared += both;
              matches += equal;
            }
            return distance(shared, matches, as_share);
          });
        });
  }

  Cells<Code> cells_;
  bool as_share_;
  mutable std::mutex ordering_;
  mutable std::vector<Id> order_;
  std::vector<Word> present_;  // empty if nothing is missing
};

}  // namespace multidendro::detail
