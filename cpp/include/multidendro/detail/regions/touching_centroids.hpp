// The store for Ward, centroid and median linkage of points where only neighbours merge. It keeps a
// point for each cluster and whom it touched when it was made. A pair belongs to the later one's
// row.
#pragma once

#include <utility>
#include <vector>

#include "../centroids/live_centroids.hpp"
#include "../loop/store.hpp"
#include "../sweeps/short_pairs.hpp"

namespace multidendro::detail {

class TouchingCentroids final : public Store {
 public:
  TouchingCentroids(LiveCentroids& live, const Clusters& clusters,
                    const std::vector<ShortPair>& links, Team& team)
      : live_(live),
        clusters_(clusters),
        team_(team),
        neighbours_(2 * clusters.count()),
        holders_(first_ids(2 * clusters.count())),
        is_met_(holders_.size()) {
    std::vector<Id> degrees(clusters.count());
    for (const ShortPair& link : links) ++degrees[link.first], ++degrees[link.second];
    for (Id id = 0; id < degrees.size(); ++id) neighbours_[id].reserve(degrees[id]);
    for (const ShortPair& link : links) {
      neighbours_[link.first].push_back(link.second);
      neighbours_[link.second].push_back(link.first);
    }
  }

  double horizon() const override { return largest_double; }  // between islands
  size_t scan_work() const override { return 100; }

  void first_scan(Nearest* nearest) override {
    for_each_band(team_, "nearest neighbours", clusters_.count(), 100 * clusters_.count(),
                  [&](Id id, Worker&) { list(id, nearest[id]); });
  }

  // All pairs are asked for on one thread only.
  void scan(Id owner, Pairs pairs, Worker& worker, const Visit& visit) const override {
    if (pairs == Pairs::all) update(owner);
    Id* others = worker.columns.room<Id>(neighbours_[owner].size());
    double* distances = worker.tile.room<double>(neighbours_[owner].size());
    size_t count = 0;
    for (const Id other : neighbours_[owner]) {
      if (!clusters_.is_live(other) || (pairs == Pairs::own && other > owner)) continue;
      others[count] = other, distances[count++] = between(owner, other);
    }
    visit(distances, {others, count});
  }

  std::vector<Fusion> merge(const Groups& groups, Nearest* nearest) override {
    const bool is_pair = groups.size() == 1 && groups[0].size() == 2;
    const double distance = between(groups[0][0], groups[0][1]);
    std::vector<Fusion> fusions =
        is_pair ? std::vector<Fusion>{{distance, distance}} : live_.fusions(groups);
    const Id first = clusters_.next_id() - static_cast<Id>(groups.size());
    for (Id node = first; node < clusters_.next_id(); ++node) {
      const Ids children = groups[node - first];
      live_.points.set(live_.slots[children[0]], live_.centroid(children, clusters_.weight(node)));
      live_.slots.push_back(Id{live_.slots[children[0]]});
      size_t count = 0;
      for (const Id child : children) count += neighbours_[child].size();
      neighbours_[node].reserve(count);
      for (const Id child : children) {
        holders_[child] = node;
        for (const Id other : std::exchange(neighbours_[child], {}))
          neighbours_[node].push_back(other);
      }
    }
    for (Id node = first; node < clusters_.next_id(); ++node) {
      update(node);
      list(node, nearest[node - first]);
      team_.caller().worked(1000 + neighbours_[node].size() * (20 + live_.dimensions));
    }
    return fusions;
  }

 private:
  double between(Id a, Id b) const { return live_.points.between(live_.slots[a], live_.slots[b]); }

  void list(Id owner, Nearest& nearest) const {
    for (const Id other : neighbours_[owner]) {
      if (other < owner) nearest.offer({between(owner, other), other});
    }
  }

  // Replaces a cluster's neighbours by the live clusters that hold them, each once.
  void update(Id owner) const {
    std::vector<Id>& own = neighbours_[owner];
    size_t kept = 0;
    for (Id other : own) {
      while (holders_[other] != other) other = holders_[other] = holders_[holders_[other]];
      if (other != owner && !std::exchange(is_met_[other], true)) own[kept++] = other;
    }
    own.resize(kept);
    for (const Id other : own) is_met_[other] = false;
  }

  LiveCentroids& live_;
  const Clusters& clusters_;
  Team& team_;
  mutable std::vector<std::vector<Id>> neighbours_;
  mutable std::vector<Id> holders_;
  mutable std::vector<unsigned char> is_met_;
};

}  // namespace multidendro::detail
