// Yes/no data as bits, under the metrics that count columns.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

#include "../base/simd.hpp"
#include "panels.hpp"
#include "proximities.hpp"

namespace multidendro::detail {

using Word = std::uint64_t;

enum class Count { mismatch, hamming, binary, dice };

// Counts are far below 2^52, where this is a conversion that every instruction set vectorises.
MULTIDENDRO_INLINE inline double count_to_double(Word count) {
  return bit_cast<double>(count | bit_cast<Word>(0x1p52)) - 0x1p52;
}

// For each lane, the number of set bits in combine(word of the row, its place) over `words` words.
template <class Combine>
MULTIDENDRO_INLINE inline void count_panel(size_t words, double* counts, Combine combine) {
  Word sum[lanes] = {};
  for (size_t k = 0; k < words; ++k) {
    for (size_t l = 0; l < lanes; ++l) sum[l] += count_bits(combine(k, k * lanes + l));
  }
  for (size_t l = 0; l < lanes; ++l) counts[l] = count_to_double(sum[l]);
}

// A row is its words of values and then, if the table has gaps, as many words that mark the cells
// that are present. A missing cell's value is 0.
class BitTable final : public Proximities {
 public:
  BitTable(const Word* words, size_t rows, size_t columns, bool has_gaps, Count count)
      : Proximities(rows, 1 + columns / 256),
        words_(blocks_of(columns, 64)),
        columns_(columns),
        cells_{words, has_gaps ? 2 * words_ : words_},
        count_(count),
        starts_(rows + 1) {
    vectorized([&] {
      for (size_t i = 0; i < rows; ++i)
        starts_[i + 1] = starts_[i] + count_both(cells_.row(i), cells_.row(i), words_);
    });
    if (has_gaps || columns < 256 || columns > 1 << 14 || starts_[rows] > rows * columns / 6)
      return;
    set_work(1 + starts_[rows] / greater<size_t>(rows, 1) / 64);
    set_bits_.reserve(starts_[rows]);
    for (size_t at = 0; at < rows * words_; ++at) {
      for (Word word = words[at]; word != 0; word &= word - 1)
        set_bits_.push_back(static_cast<std::uint16_t>(at % words_ * 64 + lowest_bit(word)));
    }
  }

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const override {
    if (cells_.width > words_) return read_with_gaps(rows, columns, out, worker);
    if (!set_bits_.empty() && rows.size() >= 12 && columns.size() >= 12) {
      count_by_set_bits(rows, columns, out, worker);
    } else if (words_ >= 8) {
      for (size_t i = 0; i < rows.size(); ++i) {
        vectorized([columns, cells = cells_, row = cells_.row(rows[i]),
                    to = out.row(i)]() MULTIDENDRO_INLINE {
          for (size_t j = 0; j < columns.size(); ++j)
            to[j] = count_to_double(count_both(row, cells.row(columns[j]), cells.width));
        });
        worker.worked(columns.size() * words_);
      }
    } else {
      for_each_panel(
          cells_, rows, columns, out, worker,
          [words = words_](const Word* row, const Word* panel, double* both) MULTIDENDRO_INLINE {
            count_panel(words, both, [=](size_t k, size_t at) { return row[k] & panel[at]; });
          });
    }
    double* sizes = worker.panel.room<double>(columns.size());
    for (size_t j = 0; j < columns.size(); ++j) sizes[j] = size_of(columns[j]);
    for (size_t i = 0; i < rows.size(); ++i) {
      simd_for(columns.size(), [sizes, to = out.row(i), own = size_of(rows[i]), count = count_,
                                all = static_cast<double>(columns_)](size_t j) MULTIDENDRO_INLINE {
        to[j] = distance(count, to[j], own + sizes[j] - 2 * to[j], all);
      });
    }
  }

 private:
  MULTIDENDRO_INLINE static double distance(Count count, double both, double differ,
                                            double shared) {
    const double either = greater(1.0, differ + (count == Count::dice ? 2 : 1) * both);
    const double whole = count == Count::hamming ? shared : either;
    return differ / (count == Count::mismatch ? 1.0 : whole);
  }

  double size_of(Id row) const { return count_to_double(starts_[row + 1] - starts_[row]); }

  MULTIDENDRO_INLINE static Word count_both(const Word* a, const Word* b, size_t words) {
    Word sum = 0;
    MULTIDENDRO_KEEP_LOOP
    for (size_t k = 0; k < words; ++k) sum += count_bits(a[k] & b[k]);
    return sum;
  }

  // Fingerprints set few bits. With a byte for each bit of some others, a row's counts are the sum
  // of the lines of its own bits.
  void count_by_set_bits(Ids rows, Ids columns, Tile out, Worker& worker) const {
    constexpr size_t some = 128;
    Word* lines = worker.panel.room<Word>(8 * words_ * some);
    std::fill_n(lines, 8 * words_ * some, Word{0});
    for (size_t left = 0; left < columns.size(); left += some) {
      const Ids packed = columns.slice(left, some);
      const auto write = [&](std::uint8_t byte) {
        for (size_t l = 0; l < packed.size(); ++l) {
          const std::uint16_t *bit = set_bits_.data() + starts_[packed[l]],
                              *end = set_bits_.data() + starts_[packed[l] + 1];
          for (; bit < end; ++bit) reinterpret_cast<unsigned char*>(lines)[*bit * some + l] = byte;
        }
      };
      write(1);
      for (size_t i = 0; i < rows.size(); ++i) {
        vectorized([lines, bits = set_bits_.data(), first = starts_[rows[i]],
                    last = starts_[rows[i] + 1], to = out.row(i) + left, count = packed.size()]()
                       MULTIDENDRO_INLINE {
                         // Eight bytes are added as one word, in which nothing carries.
                         size_t at = first;
                         do {
                           Word sum[some / 8] = {};
                           const bool is_first = at == first;
                           for (const size_t end = lesser(last, at + 255); at < end; ++at) {
                             const Word* line = lines + bits[at] * (some / 8);
                             MULTIDENDRO_KEEP_LOOP
                             for (size_t l = 0; l < some / 8; ++l) sum[l] += line[l];
                           }
                           std::uint8_t both[some];
                           std::memcpy(both, sum, some);
                           if (is_first) {
                             for (size_t l = 0; l < count; ++l) to[l] = both[l];
                           } else {
                             for (size_t l = 0; l < count; ++l) to[l] += both[l];
                           }
                         } while (at < last);
                       });
      }
      if (left + some < columns.size()) write(0);
      worker.worked(work(rows.size() * some));
    }
  }

  void read_with_gaps(Ids rows, Ids columns, Tile out, Worker& worker) const {
    const auto kernel = [words = words_, count = count_](const Word* row, const Word* panel,
                                                         double* results) MULTIDENDRO_INLINE {
      const auto present = [=](size_t k, size_t at) {
        return row[words + k] & panel[words * lanes + at];
      };
      double both[lanes], differ[lanes], shared[lanes];
      count_panel(words, both, [=](size_t k, size_t at) { return row[k] & panel[at]; });
      count_panel(words, shared, present);
      count_panel(words, differ,
                  [=](size_t k, size_t at) { return (row[k] ^ panel[at]) & present(k, at); });
      for (size_t l = 0; l < lanes; ++l) {
        const double own = distance(count, both[l], differ[l], shared[l]);
        results[l] = shared[l] > 0 ? own : not_a_number;
      }
    };
    for_each_panel(cells_, rows, columns, out, worker, kernel);
  }

  size_t words_, columns_;
  Cells<Word> cells_;
  Count count_;
  std::vector<size_t> starts_;           // of each row among all set bits
  std::vector<std::uint16_t> set_bits_;  // empty unless they are few
};

}  // namespace multidendro::detail
