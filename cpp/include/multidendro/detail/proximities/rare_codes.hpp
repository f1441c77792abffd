// The pairs of rows that may differ in at most `most` columns, without a look at every pair.
//
// Each row's codes are sorted, rarest first. Those that another row lacks are differences or that
// row's gaps. So two close rows have a code in common among their first few, and it has few rows.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "panels.hpp"
#include "proximities.hpp"

namespace multidendro::detail {

template <class Code>
class RareCodes {
 public:
  RareCodes(Cells<Code> cells, size_t rows, size_t most, Team& team)
      : cells_(cells),
        most_(most),
        mark_width_(blocks_of(cells.width, 8 * 32) * 32),
        order_(first_ids(rows)),
        gaps_(rows),
        marks_(rows * mark_width_),
        seen_by_(team.size()) {
    while (slot_bits_ < 22 && size_t{16} << slot_bits_ < rows * cells.width) ++slot_bits_;
    for_each_band(team, stage, rows, rows * cells.width, [&](Id row, Worker&) { mark(row); });
    std::stable_sort(order_.begin(), order_.end(), [&](Id a, Id b) { return gaps_[a] > gaps_[b]; });
    const size_t allowed = lesser<size_t>(gaps_[order_[rows / 1024]], cells.width / 4);
    while (vague_ < rows && gaps_[order_[vague_]] > allowed) ++vague_;
    depth_ = most + allowed + 1;
    sort_codes(team);
    list_rows();
  }

  // The rows that may be close to the one of that rank, among those before it. Adds to `work`.
  std::vector<Id> before(Id rank, const Worker& worker, size_t& work) {
    std::vector<Id>& seen_by = seen_by_[worker.index];
    seen_by.resize(order_.size());
    std::vector<Id> found;
    const Id row = order_[rank];
    const auto meet = [&](Id other) {
      if (differing_marks(row, order_[other]) <= most_) found.push_back(order_[other]);
      work += 4 + mark_width_ / 16;
    };
    for (Id other = 0; other < lesser(rank, vague_); ++other) meet(other);
    for (size_t place = 0; place < depth_ && rank >= vague_; ++place) {
      const Id slot = rarest_[row * depth_ + place];
      for (size_t at = starts_[slot]; at < starts_[slot + 1]; ++at, work += 2) {
        const Entry entry = entries_[at];
        if (entry.rank >= rank || place > most_ + entry.gaps) break;
        if (entry.place > most_ + gaps_[row]) continue;
        if (std::exchange(seen_by[entry.rank], rank) != rank) meet(entry.rank);
      }
    }
    work += found.size() * cells_.width * sizeof(Code) / 16;
    return found;
  }

  Id row(Id rank) const { return order_[rank]; }

  // Roughly the nanoseconds of finding and measuring all those pairs, by a trial.
  size_t work(const Worker& worker) {
    const size_t step = order_.size() / 256 + 1;
    size_t work = 0;
    for (size_t rank = step / 2; rank < order_.size(); rank += step)
      before(static_cast<Id>(rank), worker, work);
    seen_by_[worker.index].clear();
    return work * step;
  }

 private:
  static constexpr const char* stage = "rare codes";

  struct Entry {
    Id rank, gaps, place;
  };

  // Codes that share a slot count as one, which only proposes more.
  Id slot(size_t column, Code code) const {
    const std::uint64_t key = (column << 32 | code) * 0x9e3779b97f4a7c15u;
    return static_cast<Id>((key ^ key >> 29) * 0xbf58476d1ce4e5b9u >> (64 - slot_bits_));
  }

  // One byte for about eight columns, which is 0 if they have a gap.
  void mark(Id row) {
    const Code* codes = cells_.row(row);
    gaps_[row] = static_cast<Id>(std::count(codes, codes + cells_.width, Code{0}));
    for (size_t first = 0; first < mark_width_; ++first) {
      std::uint32_t hash = 0;
      bool is_whole = true;
      for (size_t k = first; k < cells_.width; k += mark_width_) {
        hash = (hash + codes[k]) * 0x9e3779b1u;
        is_whole &= codes[k] != 0;
      }
      marks_[row * mark_width_ + first] = static_cast<std::uint8_t>(is_whole * (hash >> 24 | 1));
    }
  }

  // No more than the columns that differ.
  size_t differing_marks(Id one, Id other) const {
    return vectorized([a = &marks_[one * mark_width_], b = &marks_[other * mark_width_],
                       width = mark_width_]() MULTIDENDRO_INLINE {
      std::uint16_t count = 0;
      for (size_t k = 0; k < width; ++k)
        count = static_cast<std::uint16_t>(count + ((a[k] != b[k]) & a[k] & b[k]));
      return size_t{count};
    });
  }

  void sort_codes(Team& team) {
    const size_t rows = order_.size(), width = cells_.width;
    std::vector<std::uint16_t> counts(size_t{1} << slot_bits_);
    // Any counts are right. A sample of a large table tells the rare codes well enough.
    for (size_t row = 0; row < rows; row += rows / 60'000 + 1) {
      for (size_t k = 0; k < width; ++k) {
        std::uint16_t& count = counts[slot(k, cells_.row(row)[k])];
        count = static_cast<std::uint16_t>(count + (count < UINT16_MAX));
      }
      team.caller().worked(2 * width);
    }
    rarest_.resize(rows * depth_);
    for_each_band(team, stage, rows, 8 * rows * width, [&](Id row, Worker& worker) {
      auto* keys = worker.columns.room<std::uint64_t>(width);
      for (size_t k = 0; k < width; ++k) {
        const Code code = cells_.row(row)[k];
        const Id own = slot(k, code);
        keys[k] = std::uint64_t{counts[own] + (code == 0 ? 0x10000u : 0u)} << 32 | own;
      }
      std::partial_sort(keys, keys + depth_, keys + width);
      for (size_t at = 0; at < depth_; ++at) rarest_[row * depth_ + at] = static_cast<Id>(keys[at]);
    });
  }

  // A row is found by those with no more gaps than it has, so it is listed only that deep.
  void list_rows() {
    const auto for_each_code = [&](auto visit) {
      for (Id rank = vague_; rank < order_.size(); ++rank) {
        const Id row = order_[rank];
        for (Id place = 0; place <= most_ + gaps_[row]; ++place)
          visit(rarest_[row * depth_ + place], Entry{rank, gaps_[row], place});
      }
    };
    starts_.resize((size_t{1} << slot_bits_) + 2);
    for_each_code([&](Id own, Entry) { ++starts_[own + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    entries_.resize(starts_.back());
    for_each_code([&](Id own, Entry entry) { entries_[starts_[own + 1]++] = entry; });
  }

  Cells<Code> cells_;
  size_t most_, mark_width_, slot_bits_ = 8, depth_ = 0;
  Id vague_ = 0;           // so many rows have too many gaps to be listed, and meet all others
  std::vector<Id> order_;  // of the rows, by falling number of gaps
  std::vector<Id> gaps_, rarest_;
  std::vector<std::uint8_t> marks_;
  std::vector<size_t> starts_;
  std::vector<Entry> entries_;
  std::vector<std::vector<Id>> seen_by_;
};

}  // namespace multidendro::detail
