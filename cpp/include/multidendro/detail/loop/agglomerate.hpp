// The loop. A step merges all tied clusters, or the tied pair that comes first in a given order.
#pragma once

#include <vector>

#include "../../tree.hpp"
#include "all_tied.hpp"
#include "first_tied.hpp"

namespace multidendro::detail {

// How a run treats ties, and what it met of them.
struct Ties {
  std::vector<Id> ranks;  // of the items, if that order is to break ties
  bool were_met = false;  // is noted only then

  bool are_broken() const { return !ranks.empty(); }
};

struct Merges {
  Tree tree;
  double next = -infinity;  // the next step, if there is one, is at this distance or further
};

// A rule has next_window(), which finds a step, and take(window), which gives its groups. Each
// cluster comes with its place: the first of its items, by position or by rank.
inline Merges agglomerate(Store& store, Clusters& clusters, const WorkingScale& scale, Team& team,
                          const std::vector<Id>& places, Ties& ties) {
  Merges made;
  made.tree.leaves = clusters.count();
  RowQueue queue(store, clusters, team);
  team.begin_stage("merging", pairs_of(clusters.count()));
  const auto run = [&](auto&& rule) {
    for (std::int64_t step = 1; clusters.count() > 1; ++step) {
      const Window window = rule.next_window();
      made.next = lesser(window.smallest(), store.horizon());
      if (scale.is_beyond(made.next)) break;
      if (store.horizon() < infinity && window.contains(store.horizon())) break;
      const Groups groups = rule.take(window);
      if (groups.empty()) throw_changed_input();

      const size_t pairs_before = pairs_of(clusters.count());
      Id node = clusters.next_id();
      clusters.merge(groups);
      const std::vector<Fusion> fusions = store.merge(groups, &queue.nearest(node));
      for (size_t g = 0; g < groups.size(); ++g) {
        add_node(made.tree, groups[g], step, scale, window, fusions[g]);
        queue.enqueue(node++);
      }
      team.advance(pairs_before - pairs_of(clusters.count()));
    }
  };
  ties.are_broken() ? run(FirstTied(queue, store, clusters, scale, team, places, ties.were_met))
                    : run(AllTied(queue, store, clusters, scale, places));
  return made;
}

}  // namespace multidendro::detail
