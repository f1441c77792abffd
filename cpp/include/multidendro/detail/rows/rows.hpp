// The distances between live clusters. A pair of leaves is read from the input. Any other pair
// belongs to the row of its younger cluster, which is written once; no column is ever updated.
#pragma once

#include <deque>
#include <vector>

#include "../../errors.hpp"
#include "../base/buffer.hpp"
#include "../loop/clusters.hpp"
#include "../loop/leaf_distances.hpp"
#include "../loop/links.hpp"
#include "../proximities/gather.hpp"

namespace multidendro::detail {

// Memory for rows that never grow longer, so that any freed row can serve again.
class RowPool {
 public:
  RowPool(size_t limit, Team& team) : spare_(limit / sizeof(double)), team_(team) {}

  double* take(size_t length) {
    if (!free_.empty()) {
      double* row = free_.back();
      free_.pop_back();
      return row;
    }
    // An odd number of cache lines keeps one column of many rows from crowding a cache set.
    length = (blocks_of(length, 8) | 1) * 8;
    if (length > left_) {
      if (length > spare_) throw MemoryLimitError();
      add_chunk(lesser(spare_, greater(length, lesser(length * length / 8, 8 * page))));
    }
    left_ -= length;
    next_ += length;
    return next_ - length;
  }

  void give_back(double* row) { free_.push_back(row); }

 private:
  static constexpr size_t page = huge_page / sizeof(double);

  // All threads touch the new pages now. In a merge, one would wait while another has one cleared.
  void add_chunk(size_t cells) {
    next_ = chunks_.emplace_back().room<double>(cells);
    left_ = cells;
    spare_ -= cells;
    team_.run(cells / page, 4 * cells, [&](size_t i, Worker&) { next_[i * page] = 0; });
  }

  std::vector<Buffer> chunks_;
  std::vector<double*> free_;
  double* next_ = nullptr;
  size_t left_ = 0;
  size_t spare_;
  Team& team_;
};

// A row keeps the layout that it was born with. Later rows get a new one, without the dead, so rows
// grow shorter as the run goes on and yet none is ever moved.
struct Row {
  double* cells;
  const Id* place;

  double& operator[](Id other) const { return cells[place[other]]; }

  void write(Ids others, const double* distances) const {
    for (size_t j = 0; j < others.size(); ++j) (*this)[others[j]] = distances[j];
  }
};

class Rows {
 public:
  Rows(const LeafDistances& leaves, size_t memory_limit, Team& team)
      : leaves_(leaves),
        first_node_(static_cast<Id>(leaves.count())),
        pool_(memory_limit, team),
        live_(first_ids(leaves.count())) {}

  // Ascending: the leaves, then the nodes from the oldest to the youngest.
  Ids live() const { return live_; }

  // Catches up with the clusters, whose last nodes are those of the groups.
  void update_live(const Groups& groups, const Clusters& clusters) {
    if (groups.size() == 1 && groups[0].size() == 2) {
      for (const Id child : groups[0])
        live_.erase(std::lower_bound(live_.begin(), live_.end(), child));
    } else {
      const auto is_dead = [&](Id id) { return !clusters.is_live(id); };
      live_.erase(std::remove_if(live_.begin(), live_.end(), is_dead), live_.end());
    }
    for (size_t g = groups.size(); g > 0; --g)
      live_.push_back(clusters.next_id() - static_cast<Id>(g));
  }

  // The live clusters whose pairs with `owner` are in its row.
  Ids owned(Id owner) const {
    const Ids live = live_;
    if (owner >= first_node_) return live.slice(0, live.count_below(owner));
    return live.slice(0, live.count_below(first_node_)).slice(live.count_below(owner + 1));
  }

  // Rows and columns must ascend.
  void read(Ids rows, Ids columns, Tile out, Worker& worker) const {
    const size_t leaf_rows = rows.count_below(first_node_);
    const size_t leaf_columns = columns.count_below(first_node_);
    leaves_.read(rows.slice(0, leaf_rows), columns.slice(0, leaf_columns), out, worker);

    for (size_t i = leaf_rows; i < rows.size(); ++i) {
      const Row row = row_of(rows[i]);
      const size_t older = columns.count_below(rows[i]);
      double* to = out.row(i);
      for (size_t j = 0; j < older; ++j) to[j] = row[columns[j]];
      if (older < columns.size() && columns[older] == rows[i]) to[older] = 0;
    }

    gather_from_columns<true>(rows, columns.slice(leaf_columns),
                              {out.cells + leaf_columns, out.stride},
                              [all = rows_.data(), first = first_node_](Id node) {
                                return [row = all[node - first]](Id older) { return &row[older]; };
                              });
  }

  // For the last `count` of the live clusters, which also get a place in the rows to come.
  void add_rows(size_t count) {
    const Ids live = live_;
    const Ids added = live.slice(live.size() - count);
    if (used_ + count > length_) {
      used_ = 0;
      length_ = live.size() + live.size() / 16 + 64;
      layouts_.emplace_back(added[count - 1] + 1 + length_ - live.size());
      for (const Id id : live.slice(0, live.size() - count)) layouts_.back()[id] = used_++;
    }
    for (const Id id : added) {
      layouts_.back()[id] = used_++;
      rows_.push_back({pool_.take(length_), layouts_.back().data()});
    }
  }

  void release(const Groups& groups) {
    for (const auto& group : groups) {
      for (const Id child : group) {
        if (child >= first_node_) pool_.give_back(row_of(child).cells);
      }
    }
  }

  const Row& row_of(Id node) const { return rows_[node - first_node_]; }

 private:
  const LeafDistances& leaves_;
  Id first_node_;
  RowPool pool_;
  std::vector<Id> live_;
  std::vector<Row> rows_;
  std::deque<std::vector<Id>> layouts_;
  size_t length_ = 0;
  Id used_ = 0;
};

}  // namespace multidendro::detail
