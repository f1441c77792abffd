// The working distances between leaves, and the one check of the input.
#pragma once

#include <cmath>
#include <stdexcept>
#include <vector>

#include "../../errors.hpp"
#include "../../options.hpp"
#include "../base/extent.hpp"
#include "../base/noise.hpp"
#include "../proximities/proximities.hpp"
#include "option_checks.hpp"
#include "working_scale.hpp"

namespace multidendro::detail {

[[noreturn]] inline void throw_overflow() {
  throw std::range_error(
      "the values are so large that this method's arithmetic overflows; divide them by a "
      "constant, which changes the heights but not the clusters");
}

class LeafDistances {
 public:
  // Negative values that are only `noise` are taken as zero.
  LeafDistances(const Proximities& source, const Options& options, bool observations, Noise noise)
      : source_(source),
        options_(options),
        scale_(options),
        repeats_rows_(observations && is_ward(options.method) && !options.members.empty()),
        noise_(noise) {}

  const Proximities& source() const { return source_; }
  const WorkingScale& scale() const { return scale_; }
  size_t count() const { return source_.items(); }
  bool has_negatives() const { return has_negatives_; }

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const {
    if (rows.size() == 0 || columns.size() == 0) return;
    source_.read(rows, columns, out, worker);
    for (size_t i = 0; i < rows.size(); ++i) to_working({rows[i], columns, out.row(i)});
  }

  void to_working(const Stretch& stretch) const {
    scale_.to_working(stretch.values, stretch.columns.size());
    if (!repeats_rows_) return;
    const double wi = options_.members[stretch.row];
    for (size_t j = 0; j < stretch.columns.size(); ++j) {
      const double wj = options_.members[stretch.columns[j]];
      stretch.values[j] *= 2 * (wi * wj) / (wi + wj);
    }
  }

  // Sweeps over the working distances and checks the input on the way. If that changes how the
  // input is read, the sweep is made once more.
  template <class Visit>
  void checked_sweep(Team& team, const char* stage, Visit visit) {
    struct alignas(64) Share {
      Census census;
    };
    for (bool again = true; again;) {
      std::vector<Share> shares(team.size());
      sweep(source_, team, stage, [&](const Stretch& stretch, Worker& worker) {
        shares[worker.index].census += checked_census(stretch);
        to_working(stretch);
        visit(stretch);
      });
      Census census;
      for (const Share& share : shares) census += share.census;
      again = review(census, team);
    }
  }

  // Refuses what the method cannot take. Returns whether negative noise is dropped from now on.
  bool review(const Census& census, Team& team) {
    if (reviewed_ || count() < 2) return false;
    reviewed_ = true;
    const Extent extent = census.extent;
    const bool only_noise = extent.low < 0 && noise_.covers(-extent.low, extent.magnitude());
    if (only_noise) scale_.drop_negatives();
    has_negatives_ = extent.low < 0 && !only_noise;
    if (has_negatives_ && !takes_negatives(options_.method)) throw_at(extent.low, team);
    if (only_compares(options_.method)) return only_noise;

    const auto& members = options_.members;
    const double heaviest = repeats_rows_ ? *std::max_element(members.begin(), members.end()) : 1;
    if (!std::isfinite(scale_.working(extent.magnitude()) * heaviest)) throw_overflow();
    if (lesser(census.least, std::pow(census.least, scale_.exponent())) < least_working_value) {
      throw std::range_error("a value of " + number_text(census.least) +
                             " is so small that this method's arithmetic underflows; multiply the "
                             "values by a constant, or round the smallest to zero");
    }
    return only_noise;
  }

 private:
  // Leaves room for means over many items before precision is lost to subnormal numbers.
  static constexpr double least_working_value = 1e-300;

  void throw_at(double value, Team& team) const {
    sweep(source_, team, "checking", [&](const Stretch& stretch, Worker&) {
      for (size_t j = 0; j < stretch.columns.size(); ++j) {
        if (stretch.values[j] == value) throw PairError(stretch.row, stretch.columns[j], value);
      }
    });
  }

  const Proximities& source_;
  const Options& options_;
  WorkingScale scale_;
  bool repeats_rows_;
  Noise noise_;
  bool reviewed_ = false;
  bool has_negatives_ = false;
};

}  // namespace multidendro::detail
