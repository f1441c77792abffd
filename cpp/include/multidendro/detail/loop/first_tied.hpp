// The other rule: of the tied pairs, the one whose clusters have the first places merges.
//
// A window stays until no pair is left in it, and a reversal opens another on top. Its pairs may be
// far too many to list, so a cluster with many waits as one candidate, and is scanned at its turn.
#pragma once

#include <functional>
#include <queue>
#include <tuple>
#include <vector>

#include "row_queue.hpp"

namespace multidendro::detail {

class FirstTied {
 public:
  FirstTied(RowQueue& queue, const Store& store, const Clusters& clusters,
            const WorkingScale& scale, Team& team, const std::vector<Id>& places, bool& met_tie)
      : queue_(queue),
        store_(store),
        clusters_(clusters),
        scale_(scale),
        team_(team),
        places_(places),
        met_tie_(met_tie),
        shares_(team.size()) {}

  Window next_window() {
    for (;;) {
      const Window* open = levels_.empty() ? nullptr : &levels_.back().window;
      const Window window(scale_, queue_.smallest(open));
      const bool is_new = !open || !window.contains(open->smallest());
      if (is_new) levels_.push_back({window, {}, ++levels_opened_});
      gather(levels_.back());
      if (has_pair(levels_.back()) || is_new) return levels_.back().window;
      levels_.pop_back();
    }
  }

  Groups take(const Window&) {
    if (levels_.back().candidates.empty()) return {};
    const Candidate pair = levels_.back().candidates.top();
    places_.push_back(places_[pair.first]);
    return {{lesser(pair.first, pair.second), greater(pair.first, pair.second)}};
  }

 private:
  static constexpr Id nobody = ~Id{0};

  // A pair by place. If `second` is nobody or is gone, `first` may have others.
  struct Candidate {
    std::uint64_t places;
    Id first, second;
    bool is_only;

    bool operator>(const Candidate& other) const { return places > other.places; }
  };

  struct Level {
    Window window;
    std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> candidates;
    Id number;
    std::uint64_t last_pair = 0;
  };

  // What one thread has found by scanning.
  struct alignas(64) Share {
    std::vector<Candidate> candidates;
    std::vector<Id> waits_in;  // by cluster, the level in which it was made to wait for a scan
    std::uint64_t last_pair = 0;
    bool met_tie = false;
  };

  Candidate candidate(Id one, Id other, bool is_only) const {
    if (places_[other] < places_[one]) std::swap(one, other);
    return {std::uint64_t{places_[one]} << 32 | places_[other], one, other, is_only};
  }

  void gather(Level& level) {
    const auto note = [&](std::uint64_t pair) {
      met_tie_ |= level.last_pair != 0 && pair != 0 && pair != level.last_pair;
      level.last_pair = greater(level.last_pair, pair);
    };
    const auto crowded = queue_.take_ties(level.window, [&](Id row, Id other) {
      level.candidates.push(candidate(row, other, true));
      note(candidate(row, other, true).places);
    });
    if (crowded.empty()) return;
    const double end = level.window.end();
    queue_.for_each_row(crowded, [&](Id row, Worker& worker) {
      scan(row, Store::Pairs::own, end, level.number, worker);
      queue_.nearest(row) = Nearest(end);
    });
    for (Share& share : shares_) {
      for (const Candidate& found : share.candidates) level.candidates.push(found);
      share.candidates.clear();
      note(std::exchange(share.last_pair, 0));
      met_tie_ |= share.met_tie;
    }
  }

  // Proposes the row's first tied pair with a later cluster. The earlier ones wait for a scan.
  void scan(Id row, Store::Pairs pairs, double end, Id level, Worker& worker) {
    Share& share = shares_[worker.index];
    share.waits_in.resize(places_.size());
    Id best = nobody;
    const auto meet = [&](Id other) {
      if (other == row) return;
      if (!share.met_tie) {
        const std::uint64_t pair = candidate(row, other, true).places;
        share.met_tie = share.last_pair != 0 && share.last_pair != pair;
        share.last_pair = pair;
      }
      if (places_[other] > places_[row]) {
        if (best == nobody || places_[other] < places_[best]) best = other;
      } else if (std::exchange(share.waits_in[other], level) != level) {
        share.candidates.push_back({std::uint64_t{places_[other]} << 32, other, nobody, false});
      }
    };
    store_.scan(row, pairs, worker, [&](const double* values, Ids ids) {
      for_each_below(values, ids.size(), [end] { return end; }, [&](size_t at) { meet(ids[at]); });
      return end;
    });
    if (best != nobody) share.candidates.push_back(candidate(row, best, false));
  }

  // Brings the first tied pair to the top, if there is one.
  bool has_pair(Level& level) {
    while (!level.candidates.empty()) {
      const Candidate top = level.candidates.top();
      const bool is_live = clusters_.is_live(top.first);
      if (is_live && top.second != nobody && clusters_.is_live(top.second)) return true;
      level.candidates.pop();
      if (!is_live || top.is_only) continue;
      scan(top.first, Store::Pairs::all, level.window.end(), level.number, team_.caller());
      for (Share& share : shares_) {
        if (top.first < share.waits_in.size()) share.waits_in[top.first] = 0;
        for (const Candidate& found : share.candidates) level.candidates.push(found);
        share.candidates.clear();
        share.last_pair = 0;
      }
    }
    return false;
  }

  RowQueue& queue_;
  const Store& store_;
  const Clusters& clusters_;
  const WorkingScale& scale_;
  Team& team_;
  std::vector<Id> places_;
  bool& met_tie_;
  std::vector<Level> levels_;
  Id levels_opened_ = 0;
  std::vector<Share> shares_;
};

}  // namespace multidendro::detail
