// The store that merges on the short pairs alone.
//
// Every pair below the threshold is listed. A node is no closer to a cluster than the closest of
// its children, so only their neighbours need measuring against it. Two methods bend that rule.
// Under Ward's, a tie may join children that are further apart than the threshold, and such a node
// is measured against everything. A centroid may be closer by as much as its children spread, and
// that lowers the horizon.
//
// The list of a huge tie may only connect its groups. All of a group are neighbours then.
#pragma once

#include <utility>
#include <vector>

#include "../loop/child_distances.hpp"
#include "../loop/fuse.hpp"
#include "../loop/group_columns.hpp"
#include "../loop/store.hpp"
#include "pair_lists.hpp"

namespace multidendro::detail {

inline bool is_centroid(const Linkage& linkage) {
  return linkage.uses_within() && !linkage.uses_weight();
}

class ListStore final : public Store {
 public:
  // The round ends once it would have measured more than `budget` pairs of leaves.
  ListStore(const Linkage& linkage, const Blocks& blocks, LeafSets& sets, const Clusters& clusters,
            Listing listing, size_t budget, Team& team)
      : linkage_(linkage),
        source_(blocks.leaves().source()),
        sets_(sets),
        centres_(blocks.centres()),
        clusters_(clusters),
        team_(team),
        groups_(listing.only_connects ? TiedGroups(listing, sets.size()) : TiedGroups()),
        lists_(blocks, std::move(listing.pairs), listing.is_whole ? listing.limit : not_a_number,
               team),
        threshold_(listing.limit),
        horizon_(lesser(listing.limit, largest_double)),
        budget_(budget),
        keeps_all_(linkage.sums() || listing.only_connects || listing.are_links),
        known_(on_huge_pages<Known>(sets.size(), 2 * sets.size())),
        spreads_(is_centroid(linkage) ? sets.size() : 0) {
    for (Id id = 0; id < sets.size(); ++id)
      known_[id] = {id, listing.is_whole ? 0 : static_cast<Id>(sets.size_of(id)), 0};
  }

  double horizon() const override { return horizon_; }
  size_t scan_work() const override { return groups_.of.empty() ? 100 : 10'000; }

  void first_scan(Nearest* nearest) override {
    constexpr size_t band = 256;
    const size_t count = sets_.size();
    team_.run(blocks_of(count, band), 200 * count, [&](size_t task, Worker&) {
      for (size_t id = task * band; id < lesser(count, (task + 1) * band); ++id) {
        if (!groups_.of.empty()) nearest[id] = Nearest(groups_.least);
        for (const auto& [other, distance] : lists_.of(static_cast<Id>(id))) {
          nearest[id].offer({other < id ? distance : infinity, other});
        }
      }
    });
  }

  // A pair belongs to the row of the larger id.
  void scan(Id owner, Pairs pairs, Worker& worker, const Visit& visit) const override {
    const Id end = pairs == Pairs::own ? owner : ~Id{0};
    if (!groups_.of.empty()) {
      const Ids group = groups_.members[groups_.of[owner]],
                others = group.slice(0, group.count_below(end));
      double* distances = worker.tile.room<double>(others.size());
      lists_.read({&owner, 1}, others, {distances, 0}, worker);
      return void(visit(distances, others));
    }
    const auto& list = lists_.of(owner);
    double* distances = worker.tile.room<double>(list.size);
    Id* others = worker.columns.room<Id>(list.size);
    size_t count = 0;
    for (const auto& [other, distance] : list) {
      distances[count] = distance;
      others[count] = other;
      count += (other < end) & clusters_.is_live(other) & (distance < threshold_);
    }
    visit(distances, {others, count});
  }

  std::vector<Fusion> merge(const Groups& groups, Nearest* nearest) override {
    if (groups.size() == 1) expect(groups[0]);
    const ChildDistances<PairLists> within(lists_, clusters_, groups, team_);
    const bool is_last = clusters_.count() == 1;
    const Step step{groups, within.fusions(linkage_),
                    is_last ? std::vector<Side>{{1}} : within.sides(linkage_),
                    static_cast<Id>(known_.size())};
    for (size_t g = 0; g < groups.size(); ++g) add_node(groups[g], step.sides[g]);
    if (!is_last && budget_ > 0 && choose_targets(step)) {
      measure_targets(step);
      list_targets(step, nearest);
    } else {
      horizon_ = -infinity;
    }
    for (size_t g = 0; g < groups.size(); ++g) {
      for (const Id child : groups[g]) {
        lists_.release(child);
        if (centres_) centres_->release(child);
      }
      sets_.merge(groups[g], step.sides[g], clusters_.count_as_one());
    }
    return step.fusions;
  }

 private:
  // A long pair stays listed if its block has this many cells, which would be dear to read again.
  static constexpr size_t dear_block = 64;
  static constexpr size_t cost_of_a_target = 4, widest_task = 512, work_a_task = 20'000;

  struct Step {
    const Groups& groups;
    std::vector<Fusion> fusions;
    std::vector<Side> sides;
    Id first_node;
  };

  struct Known {
    Id successor;   // a cluster itself while it lives, and then its parent
    Id leaves;      // that may have to be measured
    size_t listed;  // pairs between its children and those of the node at hand
  };

  struct TiedGroups {
    std::vector<Id> of;                    // each cluster's
    std::vector<std::vector<Id>> members;  // that are alive, ascending
    double least;

    TiedGroups() = default;
    TiedGroups(const Listing& listing, size_t count) : members(count), least(listing.least) {
      Links links(count);
      for (const ShortPair& pair : listing.pairs) links.link(pair.first, pair.second);
      for (Id id = 0; id < count; ++id) members[of.emplace_back(links.root(id))].push_back(id);
    }
  };

  // Some targets of one node: either clusters that stay as they are, or nodes of the same step.
  struct Task {
    Id node;
    size_t first, last;
  };

  bool is_ward() const { return linkage_.uses_weight(); }

  // Among many clusters each look-up misses the cache, so all those of a merge start together.
  void expect(Ids children) const {
    const bool measures = linkage_.sums() && known_[0].leaves > 0;
    for (const Id child : children)
      lists_.expect(child), prefetch(&sets_[child]), prefetch(&known_[child]);
    for (const Id child : children) {
      prefetch(sets_[child].leaves.data());
      for (size_t at = 0; at < lists_.of(child).size; at += 4)
        prefetch(lists_.of(child).first + at);
    }
    for (const Id child : children) {
      for (const auto& [other, distance] : lists_.of(child)) {
        const Id live = clusters_.is_live(other) ? other : child;
        prefetch(&known_[other]), lists_.expect(live);
        if (measures) prefetch(&sets_[live]);
      }
    }
  }

  void add_node(Ids children, Side side) {
    const Id node = static_cast<Id>(known_.size());
    known_.push_back({node, 0, 0});
    for (const Id child : children)
      known_[child].successor = node, known_[node].leaves += known_[child].leaves;
    if (centres_) centres_->add(children, clusters_.weight(node), team_.caller());
    if (!groups_.of.empty()) {
      std::vector<Id>& group =
          groups_.members[groups_.of.emplace_back(Id{groups_.of[children[0]]})];
      for (const Id child : children)
        group.erase(std::lower_bound(group.begin(), group.end(), child));
      group.push_back(node);
    }
    if (!is_centroid(linkage_)) return;
    const double below = order_free_sum(children.size(), [&](size_t i) {
      return clusters_.weight(children[i]) * spreads_[children[i]];
    });
    spreads_.push_back((below + side.within / side.weight) / side.weight);
    horizon_ = lesser(horizon_, threshold_ - 2 * spreads_.back());
  }

  // Lists what each node has to be measured against. Returns false if that exceeds the budget. The
  // cost of a pair is the same from either side, so that row order has no say in it.
  bool choose_targets(const Step& step) {
    targets_.clear();
    tasks_.clear();
    work_ = 0;
    std::vector<Id> loose;  // nodes that may be close to anything
    for (Id g = 0; g < step.groups.size(); ++g) {
      const Id node = step.first_node + g;
      const size_t first = targets_.size();
      const auto meet = [&](Id target) {
        if (known_[target].listed++ == 0) targets_.push_back(target);
      };
      size_t known = 0;
      for (const Id child : step.groups[g]) known += meet_neighbours(child, node, step.first_node);
      for (const Id other : loose) meet(other);
      if (!groups_.of.empty()) {
        for (const Id other : groups_.members[groups_.of[node]]) {
          if (other != node) meet(other);
        }
      }
      const Side side = step.sides[g];
      if (is_ward() && side.within > threshold_ * linkage_.sums()->weight_within(side)) {
        for (Id other = 0; other < node; ++other) {
          if (clusters_.is_live(other)) meet(other);
        }
        loose.push_back(node);
      }
      const size_t cells = plan_tasks(step, g, first);
      const size_t cost = centres_ ? cells
                          : linkage_.sums()
                              ? cells - known + cost_of_a_target * (targets_.size() - first)
                              : 0;
      if (cost > budget_) return false;
      budget_ -= cost;
      work_ += 4 * source_.work(cost);
    }
    return true;
  }

  // Adds the targets that a child lists, without a branch. Returns the cells of those blocks.
  size_t meet_neighbours(Id child, Id node, Id first_node) {
    const auto& list = lists_.of(child);
    size_t count = targets_.size(), leaves = 0;
    targets_.resize(count + list.size);
    for (const auto& entry : list) {
      const Id target = targets_[count] = known_[entry.id].successor;
      const size_t counts = (target < node) & ((target == entry.id) | (target >= first_node));
      count += counts & (known_[target].listed == 0);
      known_[target].listed += counts;
      leaves += counts * known_[entry.id].leaves;
    }
    targets_.resize(count);
    return leaves * known_[child].leaves;
  }

  // Divides a node's targets, those from `first` on, into tasks. Returns the cells of their blocks.
  size_t plan_tasks(const Step& step, Id g, size_t first) {
    const Id node = step.first_node + g;
    size_t kept = first, cells = 0;
    for (size_t at = first; at < targets_.size(); ++at) {
      const Id target = targets_[at];
      const size_t listed = std::exchange(known_[target].listed, 0);
      const size_t children =
          target < step.first_node ? 1 : step.groups[target - step.first_node].size();
      // Under complete linkage, one long pair of children makes the whole pair long.
      targets_[kept] = target;
      prefetch(lists_.of(target).end());
      kept += keeps_all_ || listed == children * step.groups[g].size();
    }
    targets_.resize(kept);
    const auto stays = [&](Id target) { return target < step.first_node; };
    if (g > 0)
      std::partition(targets_.begin() + static_cast<std::ptrdiff_t>(first), targets_.end(), stays);
    const size_t most_cells =
        work_a_task / source_.work(1) + (centres_ ? 32 : 32 * known_[node].leaves);
    for (size_t at = first; at < kept;) {
      const size_t start = at, before = cells;
      do {
        cells +=
            centres_ ? cost_of_a_target : size_t{known_[node].leaves} * known_[targets_[at]].leaves;
      } while (++at < kept && at - start < widest_task && cells - before < most_cells &&
               stays(targets_[at]) == stays(targets_[start]));
      tasks_.push_back({node, start, at});
    }
    return cells;
  }

  void measure_targets(const Step& step) {
    distances_.resize(targets_.size());
    team_.run(tasks_.size(), work_ + 20 * targets_.size(), [&](size_t number, Worker& worker) {
      const Task task = tasks_[number];
      const size_t g = task.node - step.first_node;
      const Ids group = step.groups[g];
      const Ids others = Ids(targets_).slice(task.first, task.last - task.first);
      double* out = &distances_[task.first];
      Fuser fuser(linkage_, lists_, clusters_, worker);
      if (others[0] < step.first_node) {
        std::copy_n(group.size() == 2
                        ? fuser.pair_to_clusters(group, step.fusions[g].far_end, others)
                        : fuser.to_clusters(group, step.sides[g], others),
                    others.size(), out);
      } else {
        std::vector<Id> chosen;
        for (const Id other : others) chosen.push_back(other - step.first_node);
        for (size_t at = 0; at < chosen.size();) {
          const GroupColumns block(step.groups, step.sides, Ids(chosen).slice(at), widest_task);
          std::copy_n(fuser.to_groups(group, step.sides[g], block), block.leaders().size(),
                      out + at);
          at += block.leaders().size();
        }
      }
      if (!all_finite(out, others.size())) throw_overflow();
    });
  }

  void list_targets(const Step& step, Nearest* nearest) {
    const auto is_live = [&](Id id) { return clusters_.is_live(id); };
    for (const Task& task : tasks_) {
      const Id node = task.node;
      size_t kept = task.first;
      for (size_t at = task.first; at < task.last; ++at) {
        const Id target = targets_[kept] = targets_[at];
        const double distance = distances_[kept] = distances_[at];
        const bool is_short =
            distance + (spreads_.empty() ? 0 : spreads_[node] + spreads_[target]) < threshold_;
        const bool is_near = !centres_ || centres_->is_too_near(node, target, distance);
        const bool is_dear =
            is_near & (size_t{known_[node].leaves} * known_[target].leaves >= dear_block);
        kept += is_short | is_dear;
      }
      if (lists_.of(node).size == 0) lists_.reserve(node, kept - task.first);
      for (size_t at = task.first; at < kept; ++at) {
        const Id target = targets_[at];
        const double distance = distances_[at];
        lists_.append(node, {target, distance}, is_live);
        lists_.append(target, {node, distance}, is_live);
        if (distance < threshold_) nearest[node - step.first_node].offer({distance, target});
      }
    }
  }

  const Linkage& linkage_;
  const Proximities& source_;
  LeafSets& sets_;
  Centres* centres_;
  const Clusters& clusters_;
  Team& team_;
  TiedGroups groups_;
  PairLists lists_;
  double threshold_, horizon_;
  size_t budget_;
  bool keeps_all_;  // the targets that any child lists
  std::vector<Known> known_;
  std::vector<double> spreads_;  // of a centroid's children, down to those that began the round

  std::vector<Id> targets_;
  std::vector<double> distances_;
  std::vector<Task> tasks_;
  size_t work_ = 0;
};

}  // namespace multidendro::detail
