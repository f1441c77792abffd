// The store for any linkage: each new node gets a row of its distances to all that is alive.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "agglomerate.hpp"
#include "fuse.hpp"
#include "leaves.hpp"
#include "rows.hpp"
#include "targets.hpp"
#include "within.hpp"

namespace multidendro::detail {

inline void check_no_overflow(const double* values, size_t count) {
  const std::uint64_t overflows = vectorized([=]() MULTIDENDRO_INLINE {
    std::uint64_t any = 0;
    for (size_t i = 0; i < count; ++i) any |= !(std::abs(values[i]) <= largest_double);
    return any;
  });
  if (overflows) throw_overflow();
}

template <class Linkage>
class RowStore final : public Store {
 public:
  RowStore(const Linkage& linkage, Leaves& leaves, const Clusters& clusters, Team& team,
           size_t memory_limit)
      : linkage_(linkage),
        leaves_(leaves),
        clusters_(clusters),
        team_(team),
        rows_(leaves, memory_limit) {}

  void first_scan(Nearest* nearest) override {
    leaves_.checked_sweep(team_, "nearest neighbours", [&](const Stretch& stretch) {
      if (stretch.columns[0] == stretch.row + 1) nearest[stretch.row] = {};
      nearest[stretch.row].offer(stretch.values, stretch.columns);
    });
  }

  void scan(Id owner, Worker& worker, const Visit& visit) const override {
    const Ids others = rows_.owned(owner, clusters_.live());
    const Tile tile{worker.tile.room<double>(scan_width), scan_width};
    for (size_t left = 0; left < others.size(); left += scan_width) {
      const Ids block = others.slice(left, scan_width);
      rows_.read({&owner, 1}, block, tile, worker);
      visit(tile.cells, block);
    }
  }

  std::vector<Fusion> merge(const Groups& groups, Nearest* nearest) override {
    const Within<Rows> within(rows_, clusters_, groups, team_);
    Step step{groups, within.fusions(linkage_), {}, {}};
    if (clusters_.live().size() == 1) return step.fusions;
    step.sides = within.sides(linkage_);
    for (size_t g = 0; g + 1 < groups.size(); g += step.blocks.back().leaders().size()) {
      step.blocks.emplace_back(groups, step.sides, g, group_width);
    }
    rows_.add(clusters_.live(), groups.size());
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

  // A task takes one block of columns through all the groups from `first` to `last`: the clusters
  // that stay as they are, or the earlier groups of the same step.
  void write_rows(const Step& step, size_t first, size_t last, Nearest* nearest) {
    const Ids live = clusters_.live();
    const Ids bystanders = live.slice(0, live.size() - step.groups.size());
    const Ids nodes = live.slice(bystanders.size());
    size_t children = 0;
    for (size_t g = first; g < last; ++g) children += step.groups[g].size();
    const size_t columns = live.size() + step.blocks.size() * group_width;
    shares_.assign(team_.size() * (last - first), {});

    const size_t tasks = step.blocks.size() + blocks_of(bystanders.size(), cluster_width);
    team_.run(tasks, 3 * children * columns, [&](size_t task, Worker& worker) {
      Fuser<Linkage> fuser(linkage_, rows_, clusters_, worker);
      const auto keep = [&](size_t g, Ids others, const double* distances) {
        if constexpr (Linkage::sums) check_no_overflow(distances, others.size());
        rows_.write(nodes[g], others, distances);
        shares_[worker.index * (last - first) + g - first].nearest.offer(distances, others);
      };
      if (task < step.blocks.size()) {
        const GroupColumns& block = step.blocks[task];
        for (size_t g = greater(first, block.first_group() + 1); g < last; ++g) {
          const Ids earlier = nodes.slice(0, g).slice(block.first_group(), block.leaders().size());
          keep(g, earlier, fuser.to_groups(step.groups[g], step.sides[g], block));
        }
        return;
      }
      const Ids others =
          bystanders.slice((task - step.blocks.size()) * cluster_width, cluster_width);
      for (size_t g = first; g < last; ++g) {
        const Ids group = step.groups[g];
        keep(g, others,
             group.size() == 2 ? fuser.pair_to_clusters(group, step.fusions[g].far_end, others)
                               : fuser.to_clusters(group, step.sides[g], others));
      }
    });
    for (size_t at = 0; at < shares_.size(); ++at) {
      nearest[first + at % (last - first)].offer(shares_[at].nearest);
    }
  }

  struct alignas(64) Share {
    Nearest nearest;
  };

  Linkage linkage_;
  Leaves& leaves_;
  const Clusters& clusters_;
  Team& team_;
  Rows rows_;
  std::vector<Share> shares_;  // for each worker, one for each group of a batch
};

}  // namespace multidendro::detail
