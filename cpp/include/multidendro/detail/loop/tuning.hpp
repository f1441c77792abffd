// When to take which way. The ways round differently, so all of this goes by the data alone.
#pragma once

#include "../../options.hpp"
#include "../base/basics.hpp"
#include "../proximities/proximities.hpp"
#include "linkage.hpp"
#include "option_checks.hpp"

namespace multidendro::detail {

struct Tuning {
  size_t least_items = 2500;  // fewer go on rows
  size_t pairs_an_item = 16;
  double looked_up = 0.25;     // the share of all pairs that a round may read one block at a time
  size_t folded_items = 8192;  // a table goes round again while far more clusters are left
  // Beyond this share of the clusters, a fold takes as much time and memory as rows would.
  double worth_folding = 0.68;
  double poor_round = 0.95;  // leaves this share of the clusters
  size_t huge_node = 2048;   // children, from which centroids give its interval without every pair

  // The spatial index changes no bit, so a trial decides on it: by the share of it that a search
  // opens.
  size_t least_indexed = 500;
  double most_opened = 0.15;

  bool takes_rounds(const Options& options, size_t items) const {
    if (is_single(options) || options.method == Method::flexible) return false;
    return items >= greater<size_t>(3, least_items);
  }

  // A sweep of a large, wide table is so dear that sparing one is worth much memory.
  bool is_lavish(const Proximities& source) const {
    return source.items() > 5 * folded_items && source.work(1) > 8;
  }

  size_t most_folded(const Proximities& source) const {
    return lesser(folded_items + source.items() / (is_lavish(source) ? 8 : 16),
                  folded_items * 11 / 4);
  }

  // A sweep costs more an item the more there are, so longer lists pay. Ward's heights outgrow them
  // sooner.
  size_t wanted_pairs(const Proximities& source, size_t clusters, Method method) const {
    const size_t leaves = source.items();
    const size_t each = pairs_an_item * (is_ward(method) ? 2 : 1) +
                        pairs_an_item * lesser<size_t>(leaves, 100'000) / 50'000;
    return lesser(each * leaves * (is_lavish(source) ? 2 : 1), pairs_of(clusters) / 8 + 1);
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
