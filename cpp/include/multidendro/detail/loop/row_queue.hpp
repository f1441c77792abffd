// A queue of lower bounds on the minima of a store's rows. Since rows only lose entries, it finds
// the smallest distance exactly, for any linkage and with reversals.
#pragma once

#include <utility>
#include <vector>

#include "bound_queue.hpp"
#include "clusters.hpp"
#include "store.hpp"
#include "working_scale.hpp"

namespace multidendro::detail {

class RowQueue {
 public:
  RowQueue(Store& store, const Clusters& clusters, Team& team)
      : store_(store),
        clusters_(clusters),
        team_(team),
        nearest_(on_huge_pages<Nearest>(2 * clusters.count())) {
    store.first_scan(nearest_.data());
    for (Id leaf = 0; leaf < clusters.count(); ++leaf) enqueue(leaf);
  }

  Nearest& nearest(Id row) { return nearest_[row]; }

  void enqueue(Id row) {
    const double bound = nearest_[row].bound();
    if (clusters_.is_live(row) && bound < infinity) queue_.push({bound, row});
  }

  // Refreshes rows from the top until its bound is a true distance, or lies beyond the window.
  double smallest(const Window* window = nullptr) {
    for (;;) {
      for (const Id row : taken_) enqueue(row);
      taken_.clear();
      while (!queue_.empty() && taken_.size() < 8 * team_.size()) {
        const auto [bound, row] = queue_.top();
        queue_.peek(
            [&](Id next) { prefetch(&nearest_[next]), prefetch(nearest_[next].begin() + 4); });
        forget_dead(row);
        const bool holds = clusters_.is_live(row) && nearest_[row].bound() == bound;
        if ((holds && !nearest_[row].is_stale()) || (window && !window->contains(bound))) {
          if (taken_.empty()) return bound;
          break;
        }
        queue_.pop();
        holds ? taken_.push_back(row) : enqueue(row);
      }
      if (taken_.empty()) return largest_double;
      for_each_row(taken_, [&](Id row, Worker& worker) {
        Nearest fresh;
        store_.scan(row, Store::Pairs::own, worker, [&](const double* values, Ids ids) {
          fresh.offer(values, ids);
          return fresh.limit();
        });
        nearest_[row] = fresh;
      });
    }
  }

  // Takes the pairs within the window out of the rows' lists, and calls tied(row, other) for each.
  // Returns the rows whose ties may go beyond their lists: the caller scans and relists those.
  template <class Tied>
  std::vector<Id> take_ties(const Window& window, Tied tied) {
    std::vector<Id> crowded;
    for (; !queue_.empty() && window.contains(queue_.top().first); queue_.pop()) {
      const Id row = queue_.top().second;
      if (!clusters_.is_live(row)) continue;
      taken_.push_back(row);
      clusters_.expect(row), clusters_.expect(nearest_[row].begin()->id);
      if (window.contains(nearest_[row].limit())) {
        crowded.push_back(row);
        continue;
      }
      nearest_[row].keep([&](const Nearest::Entry& entry) {
        if (!clusters_.is_live(entry.id)) return false;
        return !window.contains(entry.distance) || (tied(row, entry.id), false);
      });
    }
    return crowded;
  }

  template <class Scan>
  void for_each_row(Ids rows, Scan scan) {
    team_.run(rows.size(), rows.size() * store_.scan_work(),
              [&](size_t i, Worker& worker) { scan(rows[i], worker); });
  }

 private:
  void forget_dead(Id row) {
    nearest_[row].keep([&](const Nearest::Entry& entry) { return clusters_.is_live(entry.id); });
  }

  const Store& store_;
  const Clusters& clusters_;
  Team& team_;
  std::vector<Nearest> nearest_;
  BoundQueue queue_;
  std::vector<Id> taken_;  // off the queue, until the next look at it
};

}  // namespace multidendro::detail
