// Passes over wide rows that measure only what a screen lets through. Where that is too much of a
// tile, they measure the tile.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "blocks.hpp"

namespace multidendro::detail {

// A pair costs this many times as much alone as in a tile.
inline constexpr size_t cost_alone = 6;

// The squared gap from which on two leaves are at or beyond a working distance.
inline double square_beyond(double limit, const LeafDistances& leaves) {
  const double given = std::pow(greater(limit, 0.0), 1 / leaves.scale().exponent());
  return with_screen(leaves.source())->square_at(given) * (1 + 0x1p-20);
}

// Calls visit(stretch, worker) for some pairs, each once: among them all whose squared gap is below
// the sum of their room(id, square()). `exact` has read(rows, columns, tile, worker).
template <class Exact, class Square, class Room, class Visit>
void sweep_screened(const Screen& screen, const Exact& exact, Square square, Room room, Team& team,
                    Part part, Visit visit) {
  constexpr size_t height = 192, width = 96;
  const size_t count = screen.size();
  const std::vector<Id> all = first_ids(count);
  team.begin_stage("short pairs", pairs_of(count) / part.count);
  team.run(
      part.size(blocks_of(count, height)), 4 * pairs_of(count), [&](size_t task, Worker& worker) {
        const size_t top = part.task(task) * height;
        const Ids rows = Ids(all).slice(top, height);
        std::vector<std::vector<Id>> proposed(rows.size());
        std::vector<std::pair<Id, Id>> hits;
        for (size_t left = top + 1; left < count; left += width) {
          const Ids columns = Ids(all).slice(left, width);
          const Tile tile{worker.tile.room<double>(height * width), width};
          const auto skipped = [&](size_t i) { return columns.count_below(rows[i] + 1); };
          screen.read(rows, columns, tile, worker);
          const double now = square(), slack = screen.largest_slack(columns);
          double rooms[width], most_room = -infinity;
          for (size_t j = 0; j < columns.size(); ++j)
            most_room = greater(most_room, rooms[j] = room(columns[j], now));
          const size_t most = rows.size() * columns.size() / cost_alone;
          hits.clear();
          for (Id i = 0; i < rows.size() && hits.size() <= most; ++i) {
            const auto bound = [own = room(rows[i], now), off = screen.slack(rows[i])](
                                   double other, double more) {
              const double gap = std::sqrt(greater(own + other, 0.0)) + off + more;
              return gap * gap;
            };
            for_each_below(
                tile.row(i), columns.size(), [end = bound(most_room, slack)] { return end; },
                [&](size_t j) {
                  if (columns[j] > rows[i] &&
                      tile.row(i)[j] < bound(rooms[j], screen.slack(columns[j])))
                    hits.emplace_back(i, columns[j]);
                });
          }
          if (hits.size() <= most) {
            for (const auto& [i, other] : hits) proposed[i].push_back(other);
          } else {
            exact.read(rows, columns, tile, worker);
            for (size_t i = 0; i < rows.size() && skipped(i) < columns.size(); ++i)
              visit(Stretch{rows[i], columns.slice(skipped(i)), tile.row(i) + skipped(i)}, worker);
          }
          team.advance(rows.size() * columns.size());
        }
        for (size_t i = 0; i < rows.size(); ++i) {
          double* distances = worker.tile.room<double>(proposed[i].size());
          exact.read(rows.slice(i, 1), proposed[i], {distances, 0}, worker);
          visit(Stretch{rows[i], proposed[i], distances}, worker);
        }
      });
}

// The same for the leaves below a working distance, which may fall as the pass goes on.
template <class Limit, class Visit>
void sweep_screened(const LeafDistances& leaves, Limit limit, Team& team, Part part, Visit visit) {
  sweep_screened(
      with_screen(leaves.source())->screen(team), leaves,
      [&] { return square_beyond(limit(), leaves); }, [](Id, double square) { return square / 2; },
      team, part, visit);
}

// Complete linkage's distances, from the few cells of each block that may be its largest. A block
// that is surely at or beyond `limit` gets infinity.
class ScreenedBlocks {
 public:
  ScreenedBlocks(const Blocks& blocks, double limit, Team& team)
      : leaves_(blocks.leaves()),
        sets_(blocks.sets()),
        screen_(with_screen(leaves_.source())->screen(team)),
        reach_(std::sqrt(square_beyond(limit, leaves_))),
        scratch_(team.size()) {}

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const {
    Scratch& own = scratch_[worker.index];
    own.rows.assign(sets_, rows);
    own.columns.assign(sets_, columns);
    for (size_t i = 0; i < rows.size(); ++i) std::fill_n(out.row(i), columns.size(), -infinity);
    for (size_t top = 0; top < own.rows.leaves.size(); top += side) {
      for (size_t left = 0; left < own.columns.leaves.size(); left += side)
        raise(own.rows.slice(top), own.columns.slice(left), out, worker);
    }
  }

 private:
  static constexpr size_t side = 256;

  // Some leaves, each with the place of its cluster.
  struct Edge {
    Ids leaves, places;

    size_t end_of_cluster(size_t at) const {
      while (++at < places.size() && places[at] == places[at - 1]) {
      }
      return at;
    }
  };

  struct Leaves {
    std::vector<Id> leaves, places;

    void assign(const LeafSets& sets, Ids clusters) {
      leaves.clear(), places.clear();
      for (Id place = 0; place < clusters.size(); ++place) {
        for (const Id leaf : sets[clusters[place]].leaves)
          leaves.push_back(leaf), places.push_back(place);
      }
    }

    Edge slice(size_t from) const {
      return {Ids(leaves).slice(from, side), Ids(places).slice(from, side)};
    }
  };

  struct alignas(64) Scratch {
    Leaves rows, columns;
    std::vector<Id> wanted[side], others;  // by row, the places of the columns to measure
    Buffer tile;
  };

  void raise(Edge rows, Edge columns, Tile out, Worker& worker) const {
    Scratch& own = scratch_[worker.index];
    const size_t height = rows.leaves.size(), width = columns.leaves.size();
    const Tile tile{own.tile.room<double>((side + 1) * (side + 8)), side + 8};
    screen_.read(rows.leaves, columns.leaves, tile, worker);
    const size_t count = choose(rows, columns, tile, out, own);
    const bool is_whole = count * cost_alone > height * width;
    if (is_whole) leaves_.read(rows.leaves, columns.leaves, tile, worker);
    for (size_t i = 0; i < height; ++i) {
      own.others.clear();
      for (const Id j : own.wanted[i]) own.others.push_back(columns.leaves[j]);
      if (!is_whole) leaves_.read(rows.leaves.slice(i, 1), own.others, {tile.row(i), 0}, worker);
      for (size_t at = 0; at < own.wanted[i].size(); ++at) {
        const Id j = own.wanted[i][at];
        double& largest = out.row(rows.places[i])[columns.places[j]];
        largest = greater(largest, tile.row(i)[is_whole ? j : at]);
      }
      own.wanted[i].clear();
    }
  }

  // Lists the cells to measure, and returns their number.
  size_t choose(Edge rows, Edge columns, Tile tile, Tile out, Scratch& own) const {
    const double slack = screen_.largest_slack(rows.leaves) + screen_.largest_slack(columns.leaves);
    const double beyond = (reach_ + slack) * (reach_ + slack);
    const size_t width = columns.leaves.size();
    size_t count = 0, ends[side], clusters = 0;
    for (size_t at = 0; at < width;) ends[clusters++] = at = columns.end_of_cluster(at);
    double* high = tile.row(side);
    for (size_t top = 0, bottom; top < rows.leaves.size(); top = bottom) {
      bottom = rows.end_of_cluster(top);
      std::copy_n(tile.row(top), width, high);
      for (size_t i = top + 1; i < bottom; ++i)
        simd_for(width,
                 [high, next = tile.row(i)](size_t j) { high[j] = greater(high[j], next[j]); });
      double* blocks = out.row(rows.places[top]) + columns.places[0];
      for (size_t block = 0, left = 0; block < clusters; left = ends[block++]) {
        double largest = high[left];
        for (size_t j = left + 1; j < ends[block]; ++j) largest = greater(largest, high[j]);
        if (largest >= beyond) blocks[block] = infinity;
        if (blocks[block] == infinity) continue;
        const double gap = std::sqrt(greater(largest, 0.0)) - 2 * slack,
                     least = gap > 0 ? gap * gap : -infinity;
        for (size_t j = left; j < ends[block]; ++j) {
          for (size_t i = top; i < bottom && high[j] >= least; ++i) {
            if (tile.row(i)[j] >= least) own.wanted[i].push_back(static_cast<Id>(j)), ++count;
          }
        }
      }
    }
    return count;
  }

  const LeafDistances& leaves_;
  const LeafSets& sets_;
  const Screen& screen_;
  double reach_;
  mutable std::vector<Scratch> scratch_;
};

}  // namespace multidendro::detail
