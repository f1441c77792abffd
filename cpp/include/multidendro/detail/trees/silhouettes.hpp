// Silhouettes of several partitions in one pass over the pairs. Each partition is made of the same
// fine groups, so an item's sums to those serve them all.
#pragma once

#include <functional>
#include <vector>

#include "../base/sums.hpp"
#include "../proximities/proximities.hpp"

namespace multidendro::detail {

struct Partitions {
  std::vector<Id> fine;                 // the fine group of each item, from 0
  std::vector<std::vector<Id>> coarse;  // for each partition, the group of each fine one, from 0
  double sign = 1, offset = 0;          // a distance is offset + sign * proximity
  bool are_squares = false;             // the distances are squared already
};

// By partition, then by item.
struct Silhouettes {
  std::vector<double> widths;
  std::vector<Id> neighbours;
  std::vector<double> squares;  // the sum of the squared distances to the item's own group
};

class SilhouetteSweep {
 public:
  SilhouetteSweep(const Proximities& source, const Partitions& partitions)
      : source_(source),
        partitions_(partitions),
        n_(source.items()),
        all_(first_ids(n_)),
        by_group_(all_) {
    const std::vector<Id>& fine = partitions.fine;
    std::stable_sort(by_group_.begin(), by_group_.end(),
                     [&](Id a, Id b) { return fine[a] < fine[b]; });
    starts_.resize(fine[by_group_.back()] + 2);
    for (const Id group : fine) ++starts_[group + 1];
    for (const auto& coarse : partitions.coarse) {
      std::vector<double>& sizes =
          sizes_.emplace_back(*std::max_element(coarse.begin(), coarse.end()) + 1);
      for (size_t group = 0; group < coarse.size(); ++group)
        sizes[coarse[group]] += starts_[group + 1];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  }

  Silhouettes run(Team& team) const {
    const size_t cells = sizes_.size() * n_,
                 band = std::clamp<size_t>((size_t{1} << 19) / n_, 32, 128);
    Silhouettes result{std::vector<double>(cells), std::vector<Id>(cells),
                       std::vector<double>(cells)};
    team.begin_stage("silhouettes", n_);
    team.run(blocks_of(n_, band), source_.work(2 * n_ * n_), [&](size_t task, Worker& worker) {
      const Ids rows = Ids(all_).slice(task * band, band);
      const Tile tile{worker.tile.room<double>(rows.size() * (n_ + 8)), n_ + 8};
      for (size_t left = 0; left < n_; left += width) {
        source_.read(rows, Ids(all_).slice(left, width), {tile.cells + left, tile.stride}, worker);
      }
      for (size_t i = 0; i < rows.size(); ++i) {
        tile.row(i)[rows[i]] = -partitions_.sign * partitions_.offset;
        checked_census({rows[i], all_, tile.row(i)});
        measure(rows[i], tile.row(i), result, worker);
        worker.worked(2 * n_);
      }
      team.advance(rows.size());
    });
    return result;
  }

 private:
  static constexpr size_t width = 512;

  // The sums of term(value) over each fine group.
  template <class Term>
  std::vector<Bins> sums(const double* values, double largest, double* room, Term term) const {
    const Grid grid =
        Grid::spanning(term(largest) * static_cast<double>(n_), static_cast<double>(n_));
    double *coarse = room, *fine = room + n_;
    simd_for(n_, [=](size_t j) MULTIDENDRO_INLINE {
      const Bins parts = grid.split(term(values[j]));
      coarse[j] = parts.coarse, fine[j] = parts.fine;
    });
    std::vector<Bins> result(starts_.size() - 1);
    for (size_t group = 0; group < result.size(); ++group) {
      const size_t first = starts_[group], count = starts_[group + 1] - first;
      result[group] = {fold(coarse + first, count, std::plus<>()),
                       fold(fine + first, count, std::plus<>())};
    }
    return result;
  }

  void measure(Id item, const double* row, Silhouettes& result, Worker& worker) const {
    double* sorted = worker.columns.room<double>(3 * n_);
    for (size_t j = 0; j < n_; ++j)
      sorted[j] = partitions_.offset + partitions_.sign * row[by_group_[j]];
    const double largest = take_census(sorted, n_).extent.magnitude();
    const std::vector<Bins> plain = sums(sorted, largest, sorted + n_, [](double d) { return d; });
    const std::vector<Bins> squared =
        partitions_.are_squares
            ? plain
            : sums(sorted, largest, sorted + n_, [](double d) { return d * d; });
    std::vector<Bins> totals;
    for (size_t p = 0; p < sizes_.size(); ++p) {
      const std::vector<Id>& coarse = partitions_.coarse[p];
      const std::vector<double>& sizes = sizes_[p];
      const Id own = coarse[partitions_.fine[item]];
      Bins squares;
      totals.assign(sizes.size(), {});
      for (size_t group = 0; group < coarse.size(); ++group) {
        totals[coarse[group]] += plain[group];
        if (coarse[group] == own) squares += squared[group];
      }
      const size_t at = p * n_ + item;
      double outside = infinity;
      for (Id other = 0; other < sizes.size(); ++other) {
        const double mean = totals[other].total() / sizes[other];
        if (other != own && mean < outside) outside = mean, result.neighbours[at] = other;
      }
      const double inside = totals[own].total() / (sizes[own] - 1);
      const bool is_level = sizes[own] == 1 || inside == outside;
      result.widths[at] = is_level ? 0 : (outside - inside) / greater(inside, outside);
      result.squares[at] = squares.total();
      worker.worked(3 * coarse.size());
    }
  }

  const Proximities& source_;
  const Partitions& partitions_;
  size_t n_;
  std::vector<Id> all_, by_group_;
  std::vector<Id> starts_;                  // of each fine group in `by_group_`
  std::vector<std::vector<double>> sizes_;  // of each partition's groups
};

}  // namespace multidendro::detail
