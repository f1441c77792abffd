// When to take which way. The ways round differently, so all of this goes by the data alone.
#pragma once

#include "../../options.hpp"
#include "../base/basics.hpp"
#include "../loop/linkage.hpp"
#include "../loop/option_checks.hpp"

namespace multidendro::detail {

struct Tuning {
  size_t least_items = 1500;           // fewer go on rows
  size_t least_for_centroid = 12'000;  // its rounds are short, so they pay only in memory
  size_t pairs_an_item = 20;
  double looked_up = 0.25;     // the share of all pairs that a round may read one block at a time
  size_t folded_items = 8192;  // a table goes round again while far more clusters are left
  // A fold keeps two matrices, so beyond this share of the clusters it takes more than rows would.
  double worth_folding = 0.59;
  double poor_round = 0.95;  // leaves this share of the clusters

  bool takes_rounds(const Options& options, size_t items) const {
    if (is_single(options) || options.method == Method::flexible) return false;
    return items >=
           greater<size_t>(3, is_centroid(options.method) ? least_for_centroid : least_items);
  }

  size_t most_folded(size_t leaves) const {
    return lesser(folded_items + leaves / 16, 3 * folded_items);
  }

  // A sweep costs more an item the more there are, so longer lists pay.
  size_t wanted_pairs(size_t leaves, size_t clusters) const {
    const size_t each = pairs_an_item + pairs_an_item * lesser<size_t>(leaves, 100'000) / 50'000;
    return lesser(each * leaves, pairs_of(clusters) / 8 + 1);
  }

  static size_t most_pairs(size_t wanted) { return 2 * wanted; }

  // How many pairs of leaves a round may look up.
  size_t budget(size_t leaves) const {
    return static_cast<size_t>(looked_up * static_cast<double>(pairs_of(leaves)));
  }
};

// For tests, which force many rounds on few items, and for benchmarks.
inline Tuning tuning;

}  // namespace multidendro::detail
