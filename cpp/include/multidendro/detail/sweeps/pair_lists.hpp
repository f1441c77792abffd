// The distances that a round knows: for each cluster a list of its neighbours, and the rest from
// the leaves.
#pragma once

#include <algorithm>
#include <vector>

#include "blocks.hpp"
#include "short_pairs.hpp"

namespace multidendro::detail {

class PairLists {
 public:
  struct Entry {
    Id id;
    double distance;
  };

  // `unlisted` is the distance of all other pairs, or NaN if they have to be measured.
  PairLists(const Blocks& blocks, std::vector<ShortPair> pairs, double unlisted, Team& team)
      : blocks_(blocks),
        unlisted_(unlisted),
        lists_(2 * blocks.sets().size()),
        scratch_(team.size()) {
    const size_t count = blocks.sets().size();
    std::vector<Id> degrees(count);
    for (const ShortPair& pair : pairs) ++degrees[pair.first], ++degrees[pair.second];
    const size_t parts = lesser<size_t>(team.size(), 8);
    team.run(parts, 20 * pairs.size(), [&](size_t part, Worker& worker) {
      const size_t first = count * part / parts, own = count * (part + 1) / parts - first;
      Entry elsewhere[1];
      std::vector<Entry*> ends(own + 1, elsewhere);
      for (size_t at = 0; at < own; ++at) {
        reserve(static_cast<Id>(first + at), degrees[first + at]);
        lists_[first + at].resize(degrees[first + at]);
        ends[at] = lists_[first + at].data();
      }
      const auto add = [&](Id owner, Entry entry) {
        const size_t at = lesser(owner - first, own);
        *ends[at] = entry;
        ends[at] += at < own;
      };
      for (const ShortPair& pair : pairs) {
        add(pair.first, {pair.second, pair.distance});
        add(pair.second, {pair.first, pair.distance});
        worker.worked(10);
      }
    });
  }

  // A pair stands in the lists of both. Entries stay on after their cluster has merged.
  const std::vector<Entry>& of(Id id) const { return lists_[id]; }

  void reserve(Id id, size_t count) { lists_[id].reserve(count + count / 4); }
  void release(Id id) { std::vector<Entry>().swap(lists_[id]); }

  template <class IsLive>
  void append(Id owner, Entry entry, IsLive is_live) {
    std::vector<Entry>& list = lists_[owner];
    if (list.size() == list.capacity()) {
      size_t kept = 0;
      for (const Entry& old : list) {
        list[kept] = old;
        kept += is_live(old.id);
      }
      list.resize(kept);
      if (kept + kept / 8 >= list.capacity()) reserve(owner, kept + 1);
    }
    // Copied whole, the entry would wait for the two stores that made it.
    Entry& last = list.emplace_back();
    last.id = entry.id;
    last.distance = entry.distance;
  }

  // A listed distance always goes before a measured one, from which it may differ by rounding.
  void read(Ids rows, Ids columns, Tile out, Worker& worker) const {
    const bool measures = std::isnan(unlisted_);
    if (measures && rows.size() > 2 && blocks_.read_leaves(rows, columns, out, worker)) return;
    Scratch& own = scratch_[worker.index];
    own.places.resize(lists_.size(), absent);
    for (Id j = 0; j < columns.size(); ++j) own.places[columns[j]] = j;
    for (size_t i = 0; i < rows.size();) {
      // Many small clusters are measured as one tile, whatever is listed of them.
      size_t small = 0;
      while (measures && i + small < rows.size() && blocks_.sets().size_of(rows[i + small]) <= 2)
        ++small;
      const bool as_tile = small > 2;
      if (as_tile) blocks_.read(rows.slice(i, small), columns, {out.row(i), out.stride}, worker);
      for (const size_t end = i + greater<size_t>(small, 1); i < end; ++i) {
        double* to = out.row(i);
        if (!as_tile) std::fill_n(to, columns.size(), unlisted_);
        if (own.places[rows[i]] != absent) to[own.places[rows[i]]] = 0;
        double* const homes[] = {&own.unwanted, to};  // spares a branch that cannot be foreseen
        for (const Entry& entry : lists_[rows[i]]) {
          const Id place = own.places[entry.id];
          const Id is_wanted = place != absent;
          homes[is_wanted][place * is_wanted] = entry.distance;
        }
        if (measures && !as_tile) measure_missing(rows[i], columns, to, worker);
      }
    }
    for (const Id column : columns) own.places[column] = absent;
  }

 private:
  static constexpr Id absent = ~Id{0};

  struct alignas(64) Scratch {
    std::vector<Id> places;  // of each cluster among the columns
    std::vector<Id> missing;
    std::vector<double> measured;
    double unwanted;
  };

  void measure_missing(Id row, Ids columns, double* distances, Worker& worker) const {
    Scratch& own = scratch_[worker.index];
    if (own.missing.size() < columns.size()) {
      own.missing.resize(columns.size());
      own.measured.resize(columns.size());
    }
    size_t count = 0;
    for (size_t j = 0; j < columns.size(); ++j) {
      own.missing[count] = columns[j];
      count += std::isnan(distances[j]);
    }
    blocks_.read({&row, 1}, {own.missing.data(), count}, {own.measured.data(), 0}, worker);
    for (size_t at = 0; at < count; ++at) distances[own.places[own.missing[at]]] = own.measured[at];
  }

  const Blocks& blocks_;
  double unlisted_;
  std::vector<std::vector<Entry>> lists_;
  mutable std::vector<Scratch> scratch_;
};

}  // namespace multidendro::detail
