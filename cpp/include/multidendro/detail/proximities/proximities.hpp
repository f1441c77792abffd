// Where the proximities of the leaves come from: a matrix, or a table and a metric.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "../../errors.hpp"
#include "../base/basics.hpp"
#include "../base/extent.hpp"
#include "../base/team.hpp"

namespace multidendro::detail {

// Room for the distances between some rows and some columns.
struct Tile {
  double* cells;
  size_t stride;

  double* row(size_t i) const { return cells + i * stride; }
};

// The proximities of item `row` with some others.
struct Stretch {
  Id row;
  Ids columns;
  const double* values;
};

class Proximities {
 public:
  using IsShort = std::function<bool(double)>;
  using Visit = std::function<void(const Stretch&, Worker&)>;

  // `work` is roughly the nanoseconds that a pair takes; 0 if it is only looked up.
  Proximities(size_t items, size_t work) : items_(items), work_(work) {}
  virtual ~Proximities() = default;

  size_t items() const { return items_; }
  bool is_stored() const { return work_ == 0; }
  size_t work(size_t pairs) const { return pairs * (work_ + 1); }

  // Fills the tile, to the same bits in whatever company and order a pair is asked for. What an
  // item gets with itself has no meaning. A pair that has no proximity gets NaN.
  virtual void read(Ids rows, Ids columns, Tile out, Worker& worker) const = 0;

  // For a run of later columns. The result is in `room`, or wherever the values lie already.
  virtual const double* read_run(Id row, Ids columns, double* room, Worker& worker) const {
    read({&row, 1}, columns, {room, columns.size()}, worker);
    return room;
  }

  // Says that such a run will soon be read.
  virtual void expect_run(Id /*row*/, Ids /*columns*/) const {}

  // An order of the items in which rows are read faster; empty if any is as good.
  virtual std::vector<Id> handy_order() const { return {}; }

  // A source that can find its short pairs has a census that covers all pairs without seeing them.
  virtual std::optional<Census> bounds() const { return {}; }

  // Shows some pairs, each once: among them all that are short, and one that has no proximity if
  // there is any. Returns false, having shown none, if that would not beat a sweep.
  virtual bool sweep_near(const IsShort&, Team&, const Visit&) const { return false; }

  // By how much two items may be further apart than by way of this one.
  virtual double detour(Id) const { return infinity; }

 protected:
  void set_work(size_t work) { work_ = work; }

 private:
  size_t items_;
  size_t work_;
};

inline Census checked_census(const Stretch& stretch) {
  const Census census = take_census(stretch.values, stretch.columns.size());
  if (census.extent.is_finite()) return census;
  size_t at = 0;
  while (at + 1 < stretch.columns.size() && std::isfinite(stretch.values[at])) ++at;
  const auto [first, second] = std::minmax({stretch.row, stretch.columns[at]});
  throw PairError(first, second, stretch.values[at]);
}

// One of `count` interleaved shares of a job, so that several machines can divide it.
struct Part {
  size_t index = 0;
  size_t count = 1;

  size_t size(size_t tasks) const { return (tasks + count - 1 - index) / count; }
  size_t task(size_t own) const { return own * count + index; }
};

// Calls visit(id, worker) for each id below `count`, as one stage of the work.
template <class Visit>
void for_each_band(Team& team, const char* stage, size_t count, size_t work, Visit visit) {
  const size_t band = std::clamp<size_t>(count / 64, 1, 256);
  team.begin_stage(stage, count);
  team.run(blocks_of(count, band), work, [&](size_t task, Worker& worker) {
    for (size_t id = task * band; id < lesser(count, (task + 1) * band); ++id)
      visit(static_cast<Id>(id), worker);
    team.advance(band);
  });
}

// Calls visit(stretch, worker) until every pair has been seen once. The stretches of a row come in
// order, and all on one thread. With an `order` of the items, "later" goes by that.
template <class Visit>
void sweep(const Proximities& source, Team& team, const char* stage, Visit visit, Part part = {},
           const std::vector<Id>& order = {}) {
  const size_t n = source.items();
  const std::vector<Id> ids = order.empty() ? first_ids(n) : order;
  const Ids all = order.empty() ? Ids::run(ids) : Ids(ids);
  // A matrix is fastest read in memory order, and a table in blocks that stay in the cache.
  const size_t height = source.is_stored() ? 1 : std::clamp<size_t>(n / 16, 16, 256);
  const size_t width = source.is_stored() ? 1024 : 256;
  const size_t band = greater<size_t>(height, 16);
  team.begin_stage(stage, pairs_of(n));
  const size_t work = source.work(pairs_of(n) / part.count);
  team.run(part.size(blocks_of(n, band)), work, [&](size_t own, Worker& worker) {
    const size_t task = part.task(own);
    const Tile tile{worker.tile.room<double>(height * width), width};
    for (size_t top = task * band; top < lesser(n, (task + 1) * band); top += height) {
      const Ids rows = all.slice(top, height);
      size_t seen = 0;
      for (size_t left = top + 1; left < n; left += width) {
        const Ids columns = all.slice(left, width);
        const double* cells = tile.cells;
        if (height == 1 && columns.is_run()) {
          cells = source.read_run(rows[0], columns, tile.cells, worker);
        } else {
          source.read(rows, columns, tile, worker);
        }
        for (size_t i = 0; i < rows.size(); ++i) {
          const size_t skip = greater(left, top + i + 1) - left;
          if (skip >= columns.size()) break;
          visit(Stretch{rows[i], columns.slice(skip), cells + i * width + skip}, worker);
          seen += columns.size() - skip;
        }
        worker.worked(rows.size() * columns.size());
      }
      team.advance(seen);
    }
  });
}

inline void store_stretch(const Stretch& stretch, size_t items, double* condensed) {
  std::copy_n(stretch.values, stretch.columns.size(),
              condensed + (row_origin(items, stretch.row) + stretch.columns[0]));
}

inline void write_condensed(const Proximities& source, Team& team, double* condensed) {
  sweep(source, team, "distances", [&](const Stretch& stretch, Worker&) {
    checked_census(stretch);
    store_stretch(stretch, source.items(), condensed);
  });
}

}  // namespace multidendro::detail
