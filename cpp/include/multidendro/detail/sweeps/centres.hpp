// Clusters as the means of their rows. Where a distance is a squared gap, the mean one across two
// clusters, and Ward's, follow from those, and no block of leaves has to be read.
#pragma once

#include <vector>

#include "../proximities/number_table.hpp"
#include "leaf_sets.hpp"

namespace multidendro::detail {

class Centres {
 public:
  Centres(const NumberTable& table, const LeafSets& sets, bool is_ward, Team& team)
      : table_(table), sets_(sets), is_ward_(is_ward) {
    renew(team);
  }

  // At the start of a round, from the leaves; so other machines get the same bits.
  void renew(Team& team) {
    all_.assign(sets_.size(), {});
    for_each_band(team, "centres", sets_.size(), 3 * table_.items() * table_.width(),
                  [&](Id id, Worker& worker) {
                    if (sets_.size_of(id) > 1) {
                      all_[id] = mean(sets_[id].leaves, worker, [&](Id leaf, double* room) {
                        return Member{table_.point(leaf, room), sets_.leaf_weights[leaf], 0};
                      });
                    }
                    all_[id].weight = sets_[id].side.weight;
                  });
  }

  // Adds the next node. Its children stay until they are released.
  void add(Ids children, double weight, Worker& worker) {
    all_.push_back(mean(children, worker, [&](Id child, double* room) {
      return Member{point(child, room), all_[child].weight, all_[child].spread};
    }));
    all_.back().weight = weight;
  }

  void release(Id id) { all_[id] = {}; }

  const double* point(Id id, double* room) const {
    return is_leaf(id) ? table_.point(sets_[id].leaves[0], room) : all_[id].point.data();
  }

  // Two clusters are closer than two leaves whose squared gap is `square`, if that of their centres
  // is below the sum of these.
  double room_below(Id id, double square) const {
    return is_ward_ ? square / (2 * all_[id].weight) : square / 2 - all_[id].spread;
  }

  // Whether rounding in the centres would show in that distance, as it does between near copies.
  bool is_too_near(Id a, Id b, double distance) const {
    return distance <
           factor(a, b) *
               (table_.is_angle() ? 0x1p-13 : 0x1p-24 * (all_[a].square + all_[b].square));
  }

  // Leaves NaN for two leaves, and for what is too near.
  void read(Ids rows, Ids columns, Tile out, Worker& worker) const {
    const size_t width = table_.width();
    double* room = worker.loaded.room<double>(2 * width);
    for (size_t i = 0; i < rows.size(); ++i) {
      const Id a = rows[i];
      const double* from = point(a, room);
      for (size_t j = 0; j < columns.size(); ++j) {
        const Id b = columns[j];
        out.row(i)[j] = a == b ? 0 : not_a_number;
        if (a == b || (is_leaf(a) && is_leaf(b))) continue;
        const double spreads = is_ward_ ? 0 : all_[a].spread + all_[b].spread;
        const double distance =
            factor(a, b) * (squared_gap(from, point(b, room + width), width) + spreads);
        if (!is_too_near(a, b, distance)) out.row(i)[j] = distance;
      }
      worker.worked(table_.work(2 * columns.size()));
    }
  }

 private:
  struct Centre {
    std::vector<double> point;      // empty for a leaf
    double square = 0, spread = 0;  // its own length, and the mean gap to its leaves, squared
    double weight = 0;
  };

  struct Member {
    const double* point;
    double weight, spread;
  };

  bool is_leaf(Id id) const { return all_[id].point.empty(); }

  double factor(Id a, Id b) const {
    const double wa = all_[a].weight, wb = all_[b].weight;
    return (table_.is_angle() ? 0.5 : 1) * (is_ward_ ? 2 * (wa * wb) / (wa + wb) : 1);
  }

  template <class MemberOf>
  Centre mean(Ids ids, Worker& worker, MemberOf member_of) const {
    const size_t width = table_.width();
    double *room = worker.loaded.room<double>(2 * width), *fine = room + width, largest = 0;
    std::vector<double> terms;
    for (const Id id : ids) {
      const Member member = member_of(id, room);
      largest = greater(largest, take_census(member.point, width).extent.magnitude());
      terms.push_back(member.weight);
    }
    const auto sum_of_terms = [&] {
      return order_free_sum(terms.size(), [&](size_t i) { return terms[i]; });
    };
    const double total = sum_of_terms();
    const Grid grid = Grid::spanning(largest, static_cast<double>(ids.size()));
    Centre made{std::vector<double>(width)};
    double* centre = made.point.data();
    std::fill_n(fine, width, 0.0);
    for (const Id id : ids) {
      const Member member = member_of(id, room);
      simd_for(width, [=, share = member.weight / total](size_t k) {
        const Bins parts = grid.split(share * member.point[k]);
        centre[k] += parts.coarse, fine[k] += parts.fine;
      });
    }
    simd_for(width, [=](size_t k) { centre[k] += fine[k]; });
    for (size_t i = 0; i < ids.size() && !is_ward_; ++i) {
      const Member member = member_of(ids[i], room);
      terms[i] *= member.spread + squared_gap(member.point, centre, width);
    }
    made.spread = is_ward_ ? 0 : sum_of_terms() / total;
    made.square = strided_sum(width, [=](size_t k) { return centre[k] * centre[k]; });
    worker.worked(ids.size() * width);
    return made;
  }

  const NumberTable& table_;
  const LeafSets& sets_;
  bool is_ward_;
  std::vector<Centre> all_;
};

}  // namespace multidendro::detail
