// Rows of pairs, written ahead of their merge and many at once.
//
// Reading a child's distances misses the cache in nearly every row of the matrix. Those misses are
// cheaper when each row is visited once for many children, and threads meet less often. A distance
// never changes while both clusters live, so a draft holds exactly what the merge would compute; it
// only lacks the nodes that form in the meantime.
#pragma once

#include <algorithm>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "../loop/agglomerate.hpp"
#include "../loop/fuse.hpp"
#include "../loop/nearest.hpp"
#include "rows.hpp"

namespace multidendro::detail {

struct Draft {
  Couple couple;
  Row row;
  Id lacks_from;  // the row has its distances to all clusters with a smaller id
  Nearest nearest;
  bool is_forecast;
};

class Drafts {
 public:
  Drafts(const Linkage& linkage, Rows& rows, const Clusters& clusters, Team& team)
      : linkage_(linkage), rows_(rows), clusters_(clusters), team_(team) {}

  void discard_all() {
    for (const auto& [first, draft] : drafts_) rows_.discard(draft.row);
    drafts_.clear();
    first_of_.clear();
  }

  // Sees to it that each pair among the groups has a draft, and drops those that came to nothing.
  void prepare(const Groups& groups, const std::vector<Fusion>& fusions,
               const Store::Forecast& forecast) {
    std::vector<Draft*> batch;
    const Ids live = rows_.live();
    const Ids bystanders = live.slice(0, live.size() - groups.size());
    const auto add = [&](Couple couple, bool is_forecast) {
      const Draft draft{couple, rows_.blank(), live[bystanders.size()], {}, is_forecast};
      batch.push_back(&drafts_.emplace(couple.first, draft).first->second);
      first_of_[couple.first] = first_of_[couple.second] = couple.first;
    };
    for (size_t g = 0; g < groups.size(); ++g) {
      if (drop_others(groups[g]) || groups[g].size() > 2 || bystanders.size() < least_columns)
        continue;
      add({groups[g][0], groups[g][1], fusions[g].far_end}, false);
      if (batch.size() == most_at_once) write(std::exchange(batch, {}), bystanders);
    }
    if (batch.empty()) return;
    // Where forecasts fail, as along a chain, only a few are tried now and then.
    trust_ += 1.0 / 16;
    for (const Couple& couple :
         forecast(static_cast<size_t>(std::clamp(trust_, 0.0, most_trust)))) {
      const bool is_free = !first_of_.count(couple.first) && !first_of_.count(couple.second);
      if (is_free && batch.size() < most_at_once) add(couple, true);
    }
    write(batch, bystanders);
  }

  std::optional<Draft> take(Ids group) {
    const auto found = drafts_.find(group[0]);
    if (found == drafts_.end()) return std::nullopt;
    if (found->second.is_forecast) trust_ = lesser(trust_ + 1, most_trust);
    return remove(group[0]);
  }

 private:
  static constexpr size_t least_columns = 1200, most_at_once = 16, width = 512;
  static constexpr double most_trust = 24;

  struct alignas(64) Share {
    Nearest nearest;
    bool overflows = false;
  };

  Draft remove(Id first) {
    const Draft draft = drafts_.extract(first).mapped();
    first_of_.erase(first);
    first_of_.erase(draft.couple.second);
    return draft;
  }

  // Drops the drafts that paired a child with anything else. Returns whether the group has its own.
  bool drop_others(Ids group) {
    for (const Id child : group) {
      const auto found = first_of_.find(child);
      if (found == first_of_.end()) continue;
      const Couple couple = drafts_.at(found->second).couple;
      if (group.size() == 2 && couple.first == group[0] && couple.second == group[1]) return true;
      rows_.discard(remove(couple.first).row);
      trust_ = greater(trust_ - 3, -2.0);
    }
    return false;
  }

  void write(const std::vector<Draft*>& batch, Ids columns) {
    std::vector<Id> children;
    for (const Draft* draft : batch)
      children.insert(children.end(), {draft->couple.first, draft->couple.second});
    std::sort(children.begin(), children.end());
    shares_.assign(team_.size() * batch.size(), {});

    const size_t block = batch.size() > 2 ? width : 2 * width;
    team_.run(
        blocks_of(columns.size(), block), 3 * children.size() * columns.size(),
        [&](size_t task, Worker& worker) {
          const Ids others = columns.slice(task * block, block);
          Fuser fuser(linkage_, rows_, clusters_, worker);
          const Tile tile = fuser.read_children(children, others);
          const auto from = [&](Id child) { return tile.row(Ids(children).count_below(child)); };
          for (size_t d = 0; d < batch.size(); ++d) {
            const Couple couple = batch[d]->couple;
            Share& share = shares_[worker.index * batch.size() + d];
            double* distances =
                fuser.pair_to_clusters(couple, from(couple.first), from(couple.second), others);
            if (linkage_.sums()) share.overflows |= !all_finite(distances, others.size());
            // A pair that has yet to merge is still among the columns itself.
            for (const Id child : {couple.first, couple.second}) {
              const size_t at = others.count_below(child);
              if (at < others.size() && others[at] == child) distances[at] = infinity;
            }
            batch[d]->row.write(others, distances);
            share.nearest.offer(distances, others);
          }
        });
    for (size_t at = 0; at < shares_.size(); ++at)
      batch[at % batch.size()]->nearest.offer(shares_[at].nearest);
    // An overflow is an error only if the merge comes about, so it is left for the merge to meet.
    for (size_t at = 0; at < shares_.size(); ++at) {
      if (!shares_[at].overflows) continue;
      batch[at % batch.size()]->lacks_from = 0;
      batch[at % batch.size()]->nearest = {};
    }
  }

  const Linkage& linkage_;
  Rows& rows_;
  const Clusters& clusters_;
  Team& team_;
  std::unordered_map<Id, Draft> drafts_;  // by the first of the couple
  std::unordered_map<Id, Id> first_of_;   // for each cluster in a couple
  std::vector<Share> shares_;             // for each worker, one for each draft of a batch
  double trust_ = most_trust;             // how far ahead to look
};

}  // namespace multidendro::detail
