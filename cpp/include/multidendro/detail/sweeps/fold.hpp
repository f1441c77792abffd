// The distances between all clusters, in one pass over those between the leaves.
#pragma once

#include <optional>
#include <vector>

#include "../base/buffer.hpp"
#include "../proximities/gather.hpp"
#include "screened.hpp"

namespace multidendro::detail {

// Where each band of clusters starts, and the last one ends. A band's leaves fit the side of a
// tile, unless it is one large cluster.
inline std::vector<Id> bands_of(const LeafSets& sets) {
  constexpr size_t side = 256;
  std::vector<Id> starts;
  size_t filled = side;
  for (Id id = 0; id < sets.size(); ++id) {
    filled += sets.size_of(id);
    if (filled <= side) continue;
    starts.push_back(id);
    filled = sets.size_of(id);
  }
  starts.push_back(static_cast<Id>(sets.size()));
  return starts;
}

// Calls visit(stretch, worker) for each cluster against the later ones, tile by tile. A part takes
// whole bands of rows. With screens, it may leave out pairs from `limit` on.
template <class Visit>
void sweep_clusters(const Blocks& blocks, bool has_screens, double limit, Team& team,
                    const char* stage, Part part, Visit visit) {
  const LeafDistances& leaves = blocks.leaves();
  if (const Centres* centres = blocks.centres(); centres && limit < infinity) {
    const NumberTable& table = *with_screen(leaves.source());
    const auto point = [&](Id id, double* room) { return centres->point(id, room); };
    const Screen screen(blocks.sets().size(), table.width(), point, table.least_slack(), team);
    return sweep_screened(
        screen, blocks, [square = square_beyond(limit, leaves)] { return square; },
        [&](Id id, double square) { return centres->room_below(id, square); }, team, part, visit);
  }
  std::optional<ScreenedBlocks> largest;
  if (has_screens && !blocks.sums(team.caller()).adds()) largest.emplace(blocks, limit, team);
  const std::vector<Id> starts = bands_of(blocks.sets());
  const std::vector<Id> all = first_ids(blocks.sets().size());
  const size_t bands = starts.size() - 1;
  const auto band = [&](size_t b) { return Ids(all).slice(starts[b], starts[b + 1] - starts[b]); };
  const size_t work = leaves.source().work(pairs_of(leaves.count()));
  team.begin_stage(stage, pairs_of(bands + 1) / part.count);
  team.run(part.size(bands), work / part.count, [&](size_t task, Worker& worker) {
    const Ids rows = band(part.task(task));
    for (size_t other = part.task(task) + (rows.size() == 1); other < bands; ++other) {
      const Ids columns = band(other);
      const size_t stride = columns.size() + 8;
      const Tile tile{worker.tile.room<double>(rows.size() * stride), stride};
      largest ? largest->read(rows, columns, tile, worker)
              : blocks.read(rows, columns, tile, worker);
      for (size_t i = 0; i < rows.size(); ++i) {
        const size_t skip = columns.count_below(rows[i] + 1);
        if (skip == columns.size()) break;
        visit(Stretch{rows[i], columns.slice(skip), tile.row(i) + skip}, worker);
      }
      team.advance(1);
    }
  });
}

// The same distances from a condensed matrix, each of whose rows is read once, from front to back.
// A block lies partly in the rows of one cluster and partly in those of the other, so its first
// half waits in the result, and in a second matrix for the fine bins. Single leaves come first and
// in order, so the distances among them are whole at once.
class MatrixFold {
 public:
  MatrixFold(const Blocks& blocks, bool sums, Team& team, double* out)
      : blocks_(blocks),
        sets_(blocks.sets()),
        team_(team),
        clusters_(first_ids(sets_.size())),
        plain_(count_plain(sets_)),
        coarse_(out),
        fine_(sums ? fine_memory_.room<double>(pairs_of(sets_.size()) - pairs_of(plain_))
                   : nullptr),
        halves_(half_memory_.room<Bins>(band * sets_.size())) {
    columns_.resize(blocks.leaves().count());
    for (const Id id : clusters_) {
      for (const Id leaf : sets_[id].leaves) {
        columns_.set(leaf, leaf, id, sets_[id].side, sets_);
      }
    }
    sides_.assign(sets_, clusters_);
  }

  void run() {
    const size_t n = columns_.ids.size();
    team_.begin_stage("folding", n);
    for (size_t top = 0; top < clusters_.size(); top += band) {
      const Ids rows = Ids(clusters_).slice(top, band);
      team_.run(rows.size(), 2 * rows.size() * n,
                [&](size_t i, Worker& worker) { add_half(rows[rows.size() - 1 - i], worker); });
      if (top < plain_) continue;
      const size_t earlier = top + rows.size() - 1;
      team_.run(blocks_of(earlier, band), 4 * earlier * band, [&](size_t task, Worker& worker) {
        for (size_t row = task * band; row < lesser(earlier, (task + 1) * band); ++row) {
          complete(static_cast<Id>(row), rows.slice(rows.count_below(static_cast<Id>(row + 1))),
                   worker);
        }
      });
    }
  }

 private:
  static constexpr size_t band = 64, width = 512;

  // The first whole bands of single leaves, whose distances to each other have no second half.
  static size_t count_plain(const LeafSets& sets) {
    size_t count = 0;
    while (count + band <= sets.size() && sets.size_of(static_cast<Id>(count + band - 1)) == 1)
      count += band;
    return count;
  }

  Bins* half_of(Id cluster) const { return halves_ + cluster % band * clusters_.size(); }
  size_t cell(size_t row, size_t column) const {
    return row_origin(clusters_.size(), row) + column;
  }

  double* fine_at(size_t row, size_t column) const {
    const size_t rest = clusters_.size() - plain_;
    if (row < plain_) return fine_ + row * rest + (column - plain_);
    return fine_ + plain_ * rest + (row_origin(rest, row - plain_) + (column - plain_));
  }

  void add_half(Id cluster, Worker& worker) const {
    const LeafSet& set = sets_[cluster];
    const LeafDistances& leaves = blocks_.leaves();
    const size_t count = clusters_.size();
    RowSums& sums = blocks_.sums(worker);
    Bins* half = worker.columns.room<Bins>(count);
    const size_t first = cluster < plain_ ? cluster : 0;
    simd_for(count - first, [bins = half + first, blank = sums.blank()](size_t j) {
      bins[j].coarse = blank.coarse, bins[j].fine = blank.fine;
    });
    double* room = worker.tile.room<double>(width);
    const Ids all = Ids::run(columns_.ids);
    for (size_t top = 0; top < set.leaves.size(); top += band) {
      const Ids rows = Ids(set.leaves).slice(top, band);
      for (size_t left = rows[0] + 1; left < all.size(); left += width) {
        const Ids stretch = all.slice(left, width);
        const Ids next = all.slice(lesser(left + width, all.size()), width);
        for (const Id leaf : rows) {
          const size_t skip = stretch.count_below(leaf + 1);
          if (skip == stretch.size()) break;
          leaves.source().expect_run(leaf, next);
          sums.add(set.side, blocks_.range(), sets_.leaf_weights[leaf], columns_, left, skip,
                   leaves.read_run(leaf, stretch.slice(skip), room, worker), stretch.size() - skip);
        }
        sums.scatter(&columns_.places[left], stretch.size(), half);
        worker.worked(rows.size() * stretch.size());
      }
    }
    put_aside(cluster, half);
    team_.advance(set.leaves.size());
  }

  void put_aside(Id cluster, const Bins* half) const {
    const size_t count = clusters_.size(), next = cluster + 1, first = greater(next, plain_);
    if (cluster >= plain_) std::copy_n(half, cluster, half_of(cluster));
    if (next == count) return;
    simd_for(count - next, [from = half + next, to = coarse_ + cell(cluster, next)](size_t j) {
      to[j] = from[j].coarse;
    });
    if (!fine_ || first == count) return;
    simd_for(count - first, [from = half + first, to = fine_at(cluster, first)](size_t j) {
      to[j] = from[j].fine;
    });
  }

  // Joins the halves of the blocks between `row` and some clusters of the present band.
  void complete(Id row, Ids columns, Worker& worker) const {
    const size_t first = cell(row, columns[0]);
    if (row + 4 < columns[0]) {
      const size_t ahead = cell(row + 4, columns[0]), last = ahead + columns.size() - 1;
      prefetch_stretch(coarse_ + ahead, coarse_ + last);
      if (fine_) {
        const double* fine = fine_at(row + 4, columns[0]);
        prefetch_stretch(fine, fine + columns.size() - 1);
      }
    }
    if (row % 4 == 0 && row + 8 < clusters_.size()) {
      for (const Id column : columns) prefetch(half_of(column) + row + 8);
    }
    const RowSums& sums = blocks_.sums(worker);
    const double* fine = fine_ ? fine_at(row, columns[0]) : nullptr;
    Bins bins[band];
    for (size_t j = 0; j < columns.size(); ++j) {
      const Bins waiting{coarse_[first + j], fine ? fine[j] : 0};
      bins[j] = sums.joined(waiting, half_of(columns[j])[row]);
    }
    sums.settle(sets_[row].side, blocks_.range(), sides_.from(columns[0]), bins, columns.size(),
                coarse_ + first);
    blocks_.mend(row, columns, coarse_ + first, worker);
  }

  const Blocks& blocks_;
  const LeafSets& sets_;
  Team& team_;
  std::vector<Id> clusters_;
  size_t plain_;
  Buffer fine_memory_, half_memory_;
  double *coarse_, *fine_;
  Bins* halves_;  // for each cluster of a band, what its rows hold of each block
  LeafColumns columns_;
  SideColumns sides_;
};

}  // namespace multidendro::detail
