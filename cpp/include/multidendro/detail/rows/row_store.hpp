// The store for any linkage: each new node gets a row of its distances to all that is alive.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "../loop/child_distances.hpp"
#include "../loop/fuse.hpp"
#include "../loop/group_columns.hpp"
#include "../loop/leaf_distances.hpp"
#include "../loop/store.hpp"
#include "rows.hpp"

namespace multidendro::detail {

class RowStore final : public Store {
 public:
  // `known` has the lists of the leaves, if a sweep has found them already.
  RowStore(const Linkage& linkage, LeafDistances& leaves, const Clusters& clusters, Team& team,
           size_t memory_limit, std::vector<Nearest> known = {})
      : linkage_(linkage),
        leaves_(leaves),
        clusters_(clusters),
        team_(team),
        rows_(leaves, memory_limit, team),
        known_(std::move(known)) {}

  size_t scan_work() const override { return clusters_.count(); }

  void first_scan(Nearest* nearest) override {
    if (!known_.empty()) return void(std::copy(known_.begin(), known_.end(), nearest));
    leaves_.checked_sweep(team_, "nearest neighbours", [&](const Stretch& stretch) {
      if (stretch.columns[0] == stretch.row + 1) nearest[stretch.row] = {};
      nearest[stretch.row].offer(stretch.values, stretch.columns);
    });
  }

  void scan(Id owner, Pairs pairs, Worker& worker, const Visit& visit) const override {
    const Ids others = pairs == Pairs::own ? rows_.owned(owner) : rows_.live();
    const Tile tile{worker.tile.room<double>(scan_width), scan_width};
    for (size_t left = 0; left < others.size(); left += scan_width) {
      const Ids block = others.slice(left, scan_width);
      rows_.read({&owner, 1}, block, tile, worker);
      visit(tile.cells, block);
    }
  }

  std::vector<Fusion> merge(const Groups& groups, Nearest* nearest) override {
    rows_.update_live(groups, clusters_);
    const ChildDistances<Rows> within(rows_, clusters_, groups, team_);
    Step step{groups, within.fusions(linkage_), {}, {}};
    if (clusters_.count() == 1) return step.fusions;
    step.sides = within.sides(linkage_);
    const std::vector<Id> all = first_ids(groups.size() - 1);
    for (size_t g = 0; g + 1 < groups.size(); g += step.blocks.back().leaders().size()) {
      step.blocks.emplace_back(groups, step.sides, Ids(all).slice(g), group_width);
    }
    rows_.add_rows(groups.size());
    for (size_t first = 0; first < groups.size(); first += batch) {
      write_rows(step, first, lesser(groups.size(), first + batch), nearest);
    }
    rows_.release(groups);
    return step.fusions;
  }

 private:
  static constexpr size_t scan_width = 2048, cluster_width = 512, group_width = 256, batch = 128;

  struct Step {
    const Groups& groups;
    std::vector<Fusion> fusions;
    std::vector<Side> sides;
    std::vector<GroupColumns> blocks;
  };

  // Takes one block of columns through some of the step's groups. The columns are earlier groups of
  // the same step or, without those, clusters that stay as they are.
  struct Task {
    const GroupColumns* earlier;
    Ids bystanders;
    size_t first, last;
  };

  // Lists the tasks that write the rows of the groups from `first` to `last`; returns their work.
  size_t plan(const Step& step, Ids bystanders, size_t first, size_t last) {
    size_t children = 0;
    for (size_t g = first; g < last; ++g) children += step.groups[g].size();
    size_t reads = children * bystanders.size();
    tasks_.clear();
    for (const GroupColumns& block : step.blocks) {
      const size_t groups_a_task = 1 + batch * group_width / block.ids().size();
      for (size_t g = greater(first, block.first_group() + 1); g < last; g += groups_a_task) {
        tasks_.push_back({&block, {nullptr, 0}, g, lesser(last, g + groups_a_task)});
      }
      if (block.first_group() < last) reads += children * block.ids().size();
    }
    for (size_t at = 0; at < bystanders.size(); at += cluster_width) {
      tasks_.push_back({nullptr, bystanders.slice(at, cluster_width), first, last});
    }
    return 3 * reads;
  }

  void write_rows(const Step& step, size_t first, size_t last, Nearest* nearest) {
    const Ids live = rows_.live();
    const Ids nodes = live.slice(live.size() - step.groups.size());
    const size_t work = plan(step, live.slice(0, live.size() - nodes.size()), first, last);
    shares_.assign(team_.size() * (last - first), {});

    team_.run(tasks_.size(), work, [&](size_t number, Worker& worker) {
      const Task task = tasks_[number];
      Fuser fuser(linkage_, rows_, clusters_, worker);
      for (size_t g = task.first; g < task.last; ++g) {
        const Ids group = step.groups[g];
        Ids others = task.bystanders;
        const double* distances = nullptr;
        if (task.earlier) {
          others =
              nodes.slice(0, g).slice(task.earlier->first_group(), task.earlier->leaders().size());
          distances = fuser.to_groups(group, step.sides[g], *task.earlier);
        } else if (group.size() == 2) {
          distances = fuser.pair_to_clusters(group, step.fusions[g].far_end, others);
        } else {
          distances = fuser.to_clusters(group, step.sides[g], others);
        }
        if (linkage_.sums() && !all_finite(distances, others.size())) throw_overflow();
        rows_.row_of(nodes[g]).write(others, distances);
        shares_[worker.index * (last - first) + g - first].nearest.offer(distances, others);
      }
    });
    for (size_t at = 0; at < shares_.size(); ++at) {
      nearest[first + at % (last - first)].offer(shares_[at].nearest);
    }
  }

  struct alignas(64) Share {
    Nearest nearest;
  };

  const Linkage& linkage_;
  LeafDistances& leaves_;
  const Clusters& clusters_;
  Team& team_;
  Rows rows_;
  std::vector<Nearest> known_;
  std::vector<Task> tasks_;
  std::vector<Share> shares_;  // for each worker, one for each group of a batch
};

}  // namespace multidendro::detail
