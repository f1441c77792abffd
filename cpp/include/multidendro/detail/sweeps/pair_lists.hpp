// The distances that a round knows: for each cluster a list of its neighbours, and the rest from
// the leaves.
#pragma once

#include <algorithm>
#include <utility>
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

  struct List {
    Entry* first = nullptr;
    Id size = 0, grade = 0;

    Entry* begin() const { return first; }
    Entry* end() const { return first + size; }
  };

  // `unlisted` is the distance of all other pairs, or NaN if they have to be measured.
  PairLists(const Blocks& blocks, std::vector<ShortPair> pairs, double unlisted, Team& team)
      : blocks_(blocks),
        unlisted_(unlisted),
        lists_(on_huge_pages<List>(2 * blocks.sets().size())),
        scratch_(team.size()) {
    const size_t count = blocks.sets().size();
    std::vector<Id> degrees(count);
    for (const ShortPair& pair : pairs) ++degrees[pair.first], ++degrees[pair.second];
    for (Id id = 0; id < count; ++id) reserve(id, degrees[id]);
    const size_t parts = lesser<size_t>(team.size(), 8);
    team.run(parts, 20 * pairs.size(), [&](size_t part, Worker& worker) {
      const size_t first = count * part / parts, own = count * (part + 1) / parts - first;
      Entry elsewhere[1];
      std::vector<Entry*> ends(own + 1, elsewhere);
      for (size_t at = 0; at < own; ++at) {
        lists_[first + at].size = degrees[first + at];
        ends[at] = lists_[first + at].first;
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
  const List& of(Id id) const { return lists_[id]; }

  // Says that the cluster will soon be among the columns of a read, and be appended to.
  void expect(Id id) const {
    prefetch(&lists_[id]);
    prefetch(scratch_[0].places.data() + (scratch_[0].places.empty() ? 0 : id));
  }

  // Room for that many, and some more.
  void reserve(Id id, size_t count) {
    if (count == 0) return;
    List made{nullptr, lists_[id].size, 1};
    while (capacity(made) <= count + count / 8) ++made.grade;
    take_room(made);
    std::copy(lists_[id].begin(), lists_[id].end(), made.first);
    release(id);
    lists_[id] = made;
  }

  void release(Id id) {
    if (const List old = std::exchange(lists_[id], {}); old.first)
      free_[old.grade].push_back(old.first);
  }

  template <class IsLive>
  void append(Id owner, Entry entry, IsLive is_live) {
    List& list = lists_[owner];
    if (list.size == capacity(list)) {
      Id kept = 0;
      for (const Entry& old : list) {
        list.first[kept] = old;
        kept += is_live(old.id);
      }
      list.size = kept;
      if (kept + kept / 8 >= capacity(list)) reserve(owner, kept + 1);
    }
    // Copied whole, the entry would wait for the two stores that made it.
    Entry& last = list.first[list.size++];
    last.id = entry.id;
    last.distance = entry.distance;
  }

  // A listed distance always goes before a measured one, from which it may differ by rounding.
  void read(Ids rows, Ids columns, Tile out, Worker& worker) const {
    const bool measures = std::isnan(unlisted_);
    if (measures && rows.size() > 2 && blocks_.read_leaves(rows, columns, out, worker)) return;
    Scratch& own = scratch_[worker.index];
    if (own.places.empty()) {
      own.places = on_huge_pages<Id>(lists_.size());
      std::fill(own.places.begin(), own.places.end(), absent);
    }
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

  // 0, 4, 8, 12, 16, 20, 24, 28, 32, 40, 48, ...: whole cache lines, and few sizes to keep track
  // of.
  static size_t capacity(const List& list) {
    return list.grade < 4 ? 4 * list.grade : size_t{4 + list.grade % 4} << (list.grade / 4 + 1);
  }

  // Lists share large blocks, and each takes over the room of one that has gone.
  void take_room(List& list) {
    for (Id grade = list.grade; grade < list.grade + 4; ++grade) {
      if (free_[grade].empty()) continue;
      list.first = free_[list.grade = grade].back();
      return free_[grade].pop_back();
    }
    if (capacity(list) > unused_) {
      unused_ = greater(capacity(list), size_t{256} << lesser<size_t>(2 * memory_.size(), 12));
      next_ = memory_.emplace_back().room<Entry>(unused_);
    }
    unused_ -= capacity(list);
    list.first = std::exchange(next_, next_ + capacity(list));
  }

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
  std::vector<List> lists_;
  std::vector<Buffer> memory_;
  std::vector<Entry*> free_[128];  // by grade
  Entry* next_ = nullptr;
  size_t unused_ = 0;
  mutable std::vector<Scratch> scratch_;
};

}  // namespace multidendro::detail
