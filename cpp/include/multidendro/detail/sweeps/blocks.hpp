// The distances between clusters, measured from their leaves.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "../base/buffer.hpp"
#include "../loop/leaf_distances.hpp"
#include "block_sums.hpp"
#include "centres.hpp"
#include "leaf_sets.hpp"

namespace multidendro::detail {

class Blocks {
 public:
  Blocks(const Linkage& linkage, const LeafDistances& leaves, const LeafSets& sets, TermRange range,
         size_t workers, Centres* centres = nullptr)
      : leaves_(leaves), sets_(sets), range_(range), centres_(centres) {
    for (size_t i = 0; i < workers; ++i) scratch_.emplace_back(linkage);
  }

  const LeafDistances& leaves() const { return leaves_; }
  const LeafSets& sets() const { return sets_; }
  const TermRange& range() const { return range_; }
  Centres* centres() const { return centres_; }
  RowSums& sums(const Worker& worker) const { return scratch_[worker.index].sums; }

  // A pair gets the same bits in whatever company and order it is asked for.
  void read(Ids rows, Ids columns, Tile out, Worker& worker) const {
    if (rows.size() == 0 || columns.size() == 0) return;
    centres_ ? read_centres(rows, columns, out, worker) : read_cells(rows, columns, out, worker);
  }

  // Reads only if every cluster is a single leaf, and says whether that is so.
  bool read_leaves(Ids rows, Ids columns, Tile out, Worker& worker) const {
    std::vector<Id>& ids = scratch_[worker.index].rows;
    ids.clear();
    for (const Ids side : {rows, columns}) {
      for (const Id id : side) {
        if (sets_.size_of(id) > 1) return false;
        ids.push_back(sets_[id].leaves[0]);
      }
    }
    leaves_.read(Ids(ids).slice(0, rows.size()), Ids(ids).slice(rows.size()), out, worker);
    return true;
  }

  // Measures again, on a grid of its own, each block that was too small for that of the input.
  void mend(Id row, Ids columns, double* distances, Worker& worker) const {
    if (all_finite(distances, columns.size())) return;
    for (size_t j = 0; j < columns.size(); ++j) {
      if (std::isfinite(distances[j]) || columns[j] == row) continue;
      Extent own;
      for_each_tile(sets_[row].leaves, sets_[columns[j]].leaves, worker,
                    [&](size_t, size_t height, size_t, size_t width, Tile tile) {
                      for (size_t i = 0; i < height; ++i)
                        own += take_census(tile.row(i), width).extent;
                    });
      measure({&row, 1}, columns.slice(j, 1), {own, true, true}, {distances + j, 1}, worker);
      if (!std::isfinite(distances[j])) throw_overflow();
    }
  }

 private:
  static constexpr size_t tallest = 256, most_cells = 256 * 256;

  struct alignas(64) Scratch {
    RowSums sums;
    LeafColumns columns;
    SideColumns sides;
    std::vector<Id> rows, row_places;
    std::vector<Bins> bins;
    Buffer tile, open;

    explicit Scratch(const Linkage& linkage) : sums(linkage) {}
  };

  void read_cells(Ids rows, Ids columns, Tile out, Worker& worker) const {
    if (read_leaves(rows, columns, out, worker)) return;
    measure(rows, columns, range_, out, worker);
    for (size_t i = 0; i < rows.size(); ++i) mend(rows[i], columns, out.row(i), worker);
  }

  // What the centres leave open is read as one tile.
  void read_centres(Ids rows, Ids columns, Tile out, Worker& worker) const {
    centres_->read(rows, columns, out, worker);
    std::vector<Id> down, across, ids;
    std::vector<unsigned char> is_open(columns.size());
    for (Id i = 0; i < rows.size(); ++i) {
      if (all_finite(out.row(i), columns.size())) continue;
      down.push_back(i), ids.push_back(rows[i]);
      for (size_t j = 0; j < columns.size(); ++j) is_open[j] |= !std::isfinite(out.row(i)[j]);
    }
    if (down.empty()) return;
    for (Id j = 0; j < columns.size(); ++j) {
      if (is_open[j]) across.push_back(j), ids.push_back(columns[j]);
    }
    const Tile open{scratch_[worker.index].open.room<double>(down.size() * across.size()),
                    across.size()};
    read_cells(Ids(ids).slice(0, down.size()), Ids(ids).slice(down.size()), open, worker);
    for (size_t i = 0; i < down.size(); ++i) {
      for (size_t j = 0; j < across.size(); ++j) {
        double& cell = out.row(down[i])[across[j]];
        if (!std::isfinite(cell)) cell = open.row(i)[j];
      }
    }
  }

  // Calls visit(top, height, left, width, tile).
  template <class Visit>
  void for_each_tile(Ids rows, Ids columns, Worker& worker, Visit visit) const {
    const size_t height = lesser(rows.size(), tallest);
    const size_t width = std::min({columns.size(), most_cells / height, RowSums::width});
    const size_t stride = (blocks_of(width, 8) | 1) * 8;
    const Tile tile{scratch_[worker.index].tile.room<double>(height * stride), stride};
    for (size_t left = 0; left < columns.size(); left += width) {
      for (size_t top = 0; top < rows.size(); top += height) {
        const Ids band = rows.slice(top, height), stretch = columns.slice(left, width);
        leaves_.read(band, stretch, tile, worker);
        visit(top, band.size(), left, stretch.size(), tile);
        worker.worked(band.size() * stretch.size());
      }
    }
  }

  Ids lay_out(Ids clusters, LeafColumns& columns) const {
    size_t count = 0, at = 0;
    for (const Id cluster : clusters) {
      count += sets_.size_of(cluster);
      prefetch(sets_[cluster].leaves.data());
    }
    columns.resize(count);
    for (size_t place = 0; place < clusters.size(); ++place) {
      const LeafSet& set = sets_[clusters[place]];
      for (const Id leaf : set.leaves) columns.set(at++, leaf, place, set.side, sets_);
    }
    return {columns.ids.data(), count};
  }

  void measure(Ids rows, Ids columns, const TermRange& range, Tile out, Worker& worker) const {
    Scratch& own = scratch_[worker.index];
    const Ids column_leaves = lay_out(columns, own.columns);
    own.rows.clear();
    own.row_places.clear();
    for (Id place = 0; place < rows.size(); ++place) {
      for (const Id leaf : sets_[rows[place]].leaves) {
        own.rows.push_back(leaf);
        own.row_places.push_back(place);
      }
    }

    own.bins.assign(rows.size() * columns.size(), own.sums.blank());
    const auto add_tile = [&](size_t top, size_t height, size_t left, size_t width, Tile tile) {
      for (size_t i = top; i < top + height; ++i) {
        const Id place = own.row_places[i];
        own.sums.add(sets_[rows[place]].side, range, sets_.leaf_weights[own.rows[i]], own.columns,
                     left, 0, tile.row(i - top), width);
        if (i + 1 < top + height && own.row_places[i + 1] == place) continue;
        own.sums.scatter(&own.columns.places[left], width, &own.bins[place * columns.size()]);
      }
    };
    for_each_tile(own.rows, column_leaves, worker, add_tile);
    own.sides.assign(sets_, columns);
    for (size_t i = 0; i < rows.size(); ++i) {
      own.sums.settle(sets_[rows[i]].side, range, own.sides.from(0), &own.bins[i * columns.size()],
                      columns.size(), out.row(i));
    }
  }

  const LeafDistances& leaves_;
  const LeafSets& sets_;
  TermRange range_;
  Centres* centres_;
  mutable std::vector<Scratch> scratch_;
};

}  // namespace multidendro::detail
