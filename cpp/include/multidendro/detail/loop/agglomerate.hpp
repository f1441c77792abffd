// The variable-group loop.
//
// Each pair of live clusters belongs to the row of one of the two, and rows only lose entries. So
// a queue of lower bounds on the rows' minima finds the smallest distance exactly, for any linkage
// and with reversals.
#pragma once

#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "../../tree.hpp"
#include "../base/team.hpp"
#include "clusters.hpp"
#include "links.hpp"
#include "nearest.hpp"
#include "nodes.hpp"
#include "working_scale.hpp"

namespace multidendro::detail {

// Two clusters that are likely to merge soon. `first` has the smaller id.
struct Couple {
  Id first, second;
  double distance;
};

// What the loop asks of whatever keeps the distances.
class Store {
 public:
  // Returns the distance from which on the rest of the row is of no interest.
  using Visit = std::function<double(const double* distances, Ids others)>;
  using Forecast = std::function<std::vector<Couple>(size_t most)>;
  virtual ~Store() = default;

  // A store may leave out pairs, and none of those is below this. The loop stops short of it.
  virtual double horizon() const { return infinity; }

  // Fills in the lists of the leaves.
  virtual void first_scan(Nearest* nearest) = 0;

  // Shows a row a block at a time. Dead clusters are left out or infinitely far away.
  virtual void scan(Id owner, Worker& worker, const Visit& visit) const = 0;
  virtual size_t scan_work() const = 0;  // in nanoseconds, roughly

  // Makes the groups' nodes, which `Clusters` already lists, and fills in their lists. The
  // forecast is there for a store that gains by working ahead; it has no bearing on the result.
  virtual std::vector<Fusion> merge(const Groups& groups, Nearest* nearest,
                                    const Forecast& forecast) = 0;
};

class Agglomeration {
 public:
  Agglomeration(Store& store, Clusters& clusters, const WorkingScale& scale, Team& team,
                std::vector<Id> first_leaves)
      : store_(store),
        clusters_(clusters),
        scale_(scale),
        team_(team),
        links_(std::move(first_leaves)),
        nearest_(2 * live()) {}

  Tree run() {
    Tree tree;
    tree.leaves = live();
    store_.first_scan(nearest_.data());
    for (Id leaf = 0; leaf < live(); ++leaf) enqueue(leaf);
    team_.begin_stage("merging", pairs_of(live()));

    for (std::int64_t step = 1; live() > 1; ++step) {
      const Window window(scale_, smallest_distance());
      if (store_.horizon() < infinity && window.contains(store_.horizon())) break;
      // Only a matrix that was written to during the run can leave clusters without distances.
      if (queue_.empty())
        throw std::runtime_error("the input changed while it was being clustered");
      const Groups groups = link_ties(window);

      const size_t pairs_before = pairs_of(live());
      Id node = clusters_.next_id();
      clusters_.merge(groups);
      const std::vector<Fusion> fusions =
          store_.merge(groups, &nearest_[node], [this](size_t most) { return forecast(most); });
      for (size_t g = 0; g < groups.size(); ++g) {
        add_node(tree, groups[g], step, scale_, window, fusions[g]);
        enqueue(node++);
      }
      for (const Id row : rows_) enqueue(row);
      team_.advance(pairs_before - pairs_of(live()));
    }
    return tree;
  }

 private:
  using Bound = std::pair<double, Id>;

  size_t live() const { return clusters_.count(); }

  void enqueue(Id row) {
    const double bound = nearest_[row].bound();
    if (clusters_.is_live(row) && bound < infinity) queue_.emplace(bound, row);
  }

  void forget_dead(Id row) {
    nearest_[row].keep([&](Id id) { return clusters_.is_live(id); });
  }

  void rescan(Id row, Worker& worker) {
    Nearest fresh;
    store_.scan(row, worker, [&](const double* values, Ids ids) {
      fresh.offer(values, ids);
      return fresh.limit();
    });
    nearest_[row] = fresh;
  }

  // Refreshes rows from the top of the queue until its bound is a true distance.
  double smallest_distance() {
    for (;;) {
      rows_.clear();
      while (!queue_.empty() && rows_.size() < 8 * team_.size()) {
        const auto [bound, row] = queue_.top();
        forget_dead(row);
        const bool holds = clusters_.is_live(row) && nearest_[row].bound() == bound;
        if (holds && !nearest_[row].is_stale()) {
          if (rows_.empty()) return bound;
          break;
        }
        queue_.pop();
        holds ? rows_.push_back(row) : enqueue(row);
      }
      if (rows_.empty()) return largest_double;
      team_.run(rows_.size(), rows_.size() * store_.scan_work(),
                [&](size_t i, Worker& worker) { rescan(rows_[i], worker); });
      for (const Id row : rows_) enqueue(row);
    }
  }

  // The closest pairs that the top of the queue knows of.
  std::vector<Couple> forecast(size_t most) {
    std::vector<Couple> couples;
    std::vector<Id> seen;
    while (!queue_.empty() && seen.size() < most) {
      const auto [bound, row] = queue_.top();
      queue_.pop();
      forget_dead(row);
      if (!clusters_.is_live(row) || nearest_[row].bound() != bound) {
        enqueue(row);
        continue;
      }
      seen.push_back(row);
      if (nearest_[row].is_stale()) continue;
      const Id other = nearest_[row].begin()->id;
      couples.push_back({lesser(row, other), greater(row, other), bound});
    }
    for (const Id row : seen) enqueue(row);
    return couples;
  }

  // Takes every row that may hold a tie off the queue, into `rows_`, and links its tied pairs.
  Groups link_ties(const Window& window) {
    std::vector<Id> crowded;
    for (; !queue_.empty() && window.contains(queue_.top().first); queue_.pop()) {
      const Id row = queue_.top().second;
      if (!clusters_.is_live(row)) continue;
      rows_.push_back(row);
      forget_dead(row);
      if (window.contains(nearest_[row].limit())) {
        crowded.push_back(row);
        continue;
      }
      for (const Nearest::Entry& entry : nearest_[row]) {
        if (!window.contains(entry.distance)) break;
        links_.link(row, entry.id);
      }
    }
    if (crowded.empty()) return links_.close();

    const double end = window.end();
    team_.run(crowded.size(), crowded.size() * store_.scan_work(),
              [&](size_t i, Worker& worker) { link_by_scan(crowded[i], end, worker); });
    return links_.close();
  }

  // For a row whose ties may go beyond its list. If it turns out to have none, it gets a new list.
  void link_by_scan(Id row, double end, Worker& worker) {
    if (links_.count() + 1 == live()) return;
    Nearest fresh;
    Id root = row;
    bool tied = false;
    store_.scan(row, worker, [&](const double* values, Ids ids) {
      for_each_below(
          values, ids.size(), [end] { return end; },
          [&](size_t at) {
            root = links_.link(root, ids[at]);
            tied = true;
          });
      if (!tied) fresh.offer(values, ids);
      return tied ? end : greater(end, fresh.limit());
    });
    nearest_[row] = fresh;
  }

  Store& store_;
  Clusters& clusters_;
  const WorkingScale& scale_;
  Team& team_;
  Links links_;
  std::vector<Nearest> nearest_;
  std::priority_queue<Bound, std::vector<Bound>, std::greater<>> queue_;
  std::vector<Id> rows_;
};

}  // namespace multidendro::detail
