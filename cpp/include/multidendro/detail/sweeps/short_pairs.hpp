// The pairs below a threshold that does not depend on the order in which they come.
//
// Thresholds lie on a fixed scale of narrow rungs. The one that counts is the lowest with `wanted`
// pairs below it or, if that has more than `most`, the highest that has not.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <mutex>
#include <optional>
#include <vector>

#include "../loop/links.hpp"
#include "../proximities/proximities.hpp"

namespace multidendro::detail {

struct ShortPair {
  Id first, second;
  double distance;
};

// Rungs are 1.5e-8 of a value apart, and whole numbers lie halfway between two of them.
inline constexpr std::int64_t rung = std::int64_t{1} << 26;

inline double rung_below(double x, std::int64_t up = 0) {
  const std::int64_t key = ((ordinal(x + 0.0) + rung / 2) & -rung) - rung / 2 + up * rung;
  return from_ordinal(std::clamp(key, ordinal(-infinity), ordinal(infinity)));
}

inline double rung_above(double x) { return rung_below(x, 1); }

// What a sweep is to list.
struct PairQuery {
  double limit;
  size_t most;
  bool only_connects = false;  // leave out a pair whose two are connected, unless it is the least
  bool has_screens = false;
};

// All pairs below `limit`.
struct Listing {
  std::vector<ShortPair> pairs;
  double limit = infinity;
  bool is_capped = false;   // the next rung has too many
  double least = infinity;  // of the pairs that came, also if they had to be dropped
  bool only_connects = false;
  bool is_whole = false;   // all other pairs are exactly at the limit
  bool are_links = false;  // the pairs are those that may merge, however far apart

  double share_of(size_t wanted) const {
    return lesser(1.0, static_cast<double>(pairs.size()) / static_cast<double>(wanted));
  }

  double nth_distance(size_t place) {
    const auto nth = pairs.begin() + static_cast<std::ptrdiff_t>(place);
    std::nth_element(pairs.begin(), nth, pairs.end(), [](const ShortPair& a, const ShortPair& b) {
      return a.distance < b.distance;
    });
    return nth->distance;
  }

  void lower_to(double threshold) {
    limit = lesser(limit, threshold);
    const auto is_long = [&](const ShortPair& pair) { return pair.distance >= limit; };
    pairs.erase(std::remove_if(pairs.begin(), pairs.end(), is_long), pairs.end());
  }

  void cap(size_t most) {
    if (pairs.size() <= most) return;
    lower_to(rung_below(nth_distance(most)));
    is_capped = true;
  }

  // How many of the clusters are in no pair below `reach`.
  size_t count_lone(size_t clusters, double reach) const {
    std::vector<unsigned char> is_lone(clusters, true);
    for (const ShortPair& pair : pairs) {
      if (pair.distance < reach) is_lone[pair.first] = is_lone[pair.second] = false;
    }
    return static_cast<size_t>(std::count(is_lone.begin(), is_lone.end(), true));
  }

  // Lowers the limit to the threshold that counts, which is at most `cap`. Returns false if that
  // lies beyond it.
  bool settle(size_t wanted, double cap) {
    if (pairs.size() < wanted) return is_capped || limit == cap;
    lower_to(rung_above(nth_distance(wanted - 1)));
    return true;
  }
};

// Collects a `Listing` from several threads.
class PairCollector {
 public:
  PairCollector(PairQuery query, size_t clusters, size_t workers)
      : most_(query.only_connects ? SIZE_MAX / 2 : query.most),
        limit_(query.limit),
        batches_(workers) {
    listing_.limit = query.limit;
    if (query.only_connects) links_.emplace(clusters);
    if (!links_) listing_.pairs.reserve(lesser(room(), size_t{1} << 24) + batch);
  }

  double limit() const { return limit_.load(std::memory_order_relaxed); }

  void offer(const Stretch& stretch, const Worker& worker) {
    for_each_below(
        stretch.values, stretch.columns.size(), [bound = limit()] { return bound; },
        [&](size_t at) { add({stretch.row, stretch.columns[at], stretch.values[at]}, worker); });
  }

  MULTIDENDRO_OUT_OF_LINE void add(ShortPair pair, const Worker& worker) {
    Batch& own = batches_[worker.index];
    if (links_) {
      if (links_->root(pair.first) == links_->root(pair.second) && pair.distance >= own.least)
        return;
      links_->link(pair.first, pair.second);
    }
    own.least = lesser(own.least, pair.distance);
    own.pairs.push_back(pair);
    if (own.pairs.size() == batch) flush(own);
  }

  // What another collector has made of a part of the pairs.
  void add(const Listing& part, const Worker& worker) {
    if (part.is_capped && part.limit <= listing_.limit) {
      listing_.lower_to(limit_ = part.limit);
      listing_.is_capped = true;
    }
    listing_.least = lesser(listing_.least, part.least);
    for (const ShortPair& pair : part.pairs) add(pair, worker);
  }

  Listing finish() {
    for (Batch& own : batches_) flush(own);
    listing_.cap(most_);
    return std::move(listing_);
  }

 private:
  static constexpr size_t batch = 1024;

  struct alignas(64) Batch {
    std::vector<ShortPair> pairs;
    double least = infinity;
  };

  size_t room() const { return most_ + most_ / 4; }

  void flush(Batch& own) {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (!links_ && listing_.pairs.size() + batch > listing_.pairs.capacity())
      listing_.pairs.reserve(room() + batch);
    for (const ShortPair& pair : own.pairs) {
      if (pair.distance < listing_.limit) listing_.pairs.push_back(pair);
    }
    own.pairs.clear();
    listing_.least = lesser(listing_.least, own.least);
    if (listing_.pairs.size() <= room()) return;
    listing_.cap(most_);
    limit_ = listing_.limit;
  }

  size_t most_;
  std::atomic<double> limit_;
  std::vector<Batch> batches_;
  std::optional<Links> links_;
  std::mutex mutex_;
  Listing listing_;
};

struct Guess {
  double limit;
  double pairs;  // that will be listed
};

// A limit of at most `cap` that very likely has `wanted` pairs below it, from some tiles of
// clusters taken at random. It only saves work. `Distances` has read(rows, columns, tile, worker).
template <class Distances>
Guess guess_limit(const Distances& distances, size_t clusters, size_t wanted, double cap,
                  Team& team) {
  constexpr size_t side = 32;
  constexpr double hits = 400, margin = 1.3;
  const double share =
      margin * static_cast<double>(wanted) / static_cast<double>(pairs_of(clusters));
  const auto tiles = static_cast<size_t>(hits / share) / (side * side) + 16;
  if (share > 0.5 || tiles * side * side > pairs_of(clusters) / 4)
    return {cap, static_cast<double>(wanted)};
  std::vector<double> sample(tiles * side * side);
  team.begin_stage("sampling", tiles);
  team.run(tiles, 10 * sample.size(), [&](size_t task, Worker& worker) {
    Id ids[2 * side];
    std::uint64_t state = task * 0x9e3779b97f4a7c15u;
    for (Id& id : ids) {
      state = state * 6364136223846793005u + 1442695040888963407u;
      id = static_cast<Id>((state >> 32) * clusters >> 32);
    }
    const Tile tile{&sample[task * side * side], side};
    distances.read({ids, side}, {ids + side, side}, tile, worker);
    for (size_t at = 0; at < side * side; ++at) {
      // The input has yet to be checked.
      const bool counts = ids[at / side] != ids[side + at % side] && std::isfinite(tile.cells[at]);
      if (!counts) tile.cells[at] = largest_double;
    }
    team.advance(1);
  });
  const auto nth =
      sample.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(sample.size()));
  std::partial_sort(sample.begin(), nth + 1, sample.end());
  const auto below = std::lower_bound(sample.begin(), nth, cap) - sample.begin();
  const double within = static_cast<double>(below) / static_cast<double>(sample.size());
  return {lesser(rung_above(*nth), cap),
          static_cast<double>(wanted) * lesser(1.0, margin * within / share)};
}

}  // namespace multidendro::detail
