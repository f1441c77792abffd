// The working distances between leaves, and the one check of the input.
#pragma once

#include <cmath>
#include <optional>
#include <stdexcept>
#include <vector>

#include "../../errors.hpp"
#include "../../options.hpp"
#include "../base/extent.hpp"
#include "../base/noise.hpp"
#include "../proximities/pair_list.hpp"
#include "linkage.hpp"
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
      : source_(&source),
        options_(options),
        scale_(options),
        repeats_rows_(observations && is_ward(options.method) && !options.members.empty()),
        noise_(noise) {}

  // Distances that a round has made, which are on the working scale and need no check.
  LeafDistances(const Proximities& working, const Options& options)
      : LeafDistances(working, options, false, {}) {
    is_working_ = true;
  }

  const Proximities& source() const { return *source_; }
  void read_from(const Proximities& copy) { source_ = &copy; }
  const WorkingScale& scale() const { return scale_; }
  size_t count() const { return source_->items(); }
  bool repeats_rows() const { return repeats_rows_; }
  bool is_reviewed() const { return reviewed_; }
  bool has_negatives() const { return has_negatives_; }

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const {
    if (rows.size() == 0 || columns.size() == 0) return;
    source_->read(rows, columns, out, worker);
    for (size_t i = 0; i < rows.size(); ++i) to_working(rows[i], columns, out.row(i));
  }

  // As `Proximities::read_run`.
  const double* read_run(Id row, Ids columns, double* room, Worker& worker) const {
    return working({row, columns, source_->read_run(row, columns, room, worker)}, room);
  }

  void to_working(Id row, Ids columns, double* values) const {
    working({row, columns, values}, values);
  }

  // Calls visit(stretch, worker) for the working distances. Returns the census of the given ones.
  template <class Visit>
  Census survey(Team& team, const char* stage, Part part, Visit visit,
                const std::vector<Id>& order = {}) const {
    struct alignas(64) Share {
      Census census;
    };
    std::vector<Share> shares(team.size());
    const auto check_and_visit = [&](const Stretch& stretch, Worker& worker) {
      shares[worker.index].census += checked_census(stretch);
      double* room = worker.columns.room<double>(stretch.columns.size());
      visit(Stretch{stretch.row, stretch.columns, working(stretch, room)}, worker);
    };
    sweep(*source_, team, stage, check_and_visit, part, order);
    Census census;
    for (const Share& share : shares) census += share.census;
    return census;
  }

  // As `Proximities::sweep_near`, for the working distances below `limit`.
  template <class Visit>
  bool survey_near(double limit, Team& team, Visit visit) const {
    const auto check_and_visit = [&](const Stretch& stretch, Worker& worker) {
      if (!all_finite(stretch.values, stretch.columns.size())) checked_census(stretch);
      double* room = worker.columns.room<double>(stretch.columns.size());
      visit(Stretch{stretch.row, stretch.columns, working(stretch, room)}, worker);
    };
    return !repeats_rows_ &&
           source_->sweep_near([&](double x) { return working(x) < limit; }, team, check_and_visit);
  }

  // Of a list of pairs: the working distance of all the others, if no listed one is further.
  std::optional<double> furthest_fill(Team& team) {
    const PairList* list = as_list(*source_);
    if (!list || !list->bounds()->extent.is_finite()) return {};
    review(*list->bounds(), team);
    const double fill = working(list->fill());
    return fill >= working_extent().high ? std::optional(fill) : std::nullopt;
  }

  // Checks the input on the way. If that changes how it is read, the sweep is made once more.
  template <class Visit>
  void checked_sweep(Team& team, const char* stage, Visit visit) {
    const auto show = [&](const Stretch& stretch, Worker&) { visit(stretch); };
    while (review(survey(team, stage, {}, show), team)) {
    }
  }

  // After the review: no working distance is below this.
  double floor() const { return repeats_rows_ ? 0 : working_extent().low; }

  // After the review: what blocks of these distances can be added up within, if anything.
  std::optional<TermRange> term_range(const std::vector<double>& weights) const {
    const auto [lightest, heaviest] = std::minmax_element(weights.begin(), weights.end());
    const double least = std::abs(working(lesser(census_.least, largest_double)));
    Extent extent = working_extent();
    if (repeats_rows_) extent = {0, extent.high * *heaviest};
    const double weight = *heaviest * static_cast<double>(weights.size());
    if (!only_compares(options_.method) && extent.magnitude() * (1 + weight * weight) > 1e300)
      return {};
    if (options_.method != Method::versatile) {
      const double spread = *heaviest / *lightest;
      const bool is_narrow = least * 0x1p40 > extent.magnitude() * spread * spread * spread;
      // A few far-off items must not make the grid too coarse for all the others.
      const double typical = working(census_.typical());
      const bool is_lopsided = extent.low >= 0 && typical > 0 && extent.high > 0x1p24 * typical;
      return TermRange{extent, is_narrow && !options_.weighted, false,
                       is_lopsided ? 0x1p10 * typical : infinity};
    }
    // A zero has no logarithm. As a distance, it is merged at once and so is in few blocks.
    if (options_.similarity && extent.high == 0 && *options_.power < 0.01) return {};
    if (!options_.similarity) extent.low = lesser(greater(extent.low, least), extent.high);
    return TermRange{extent};
  }

  // Refuses what the method cannot take. Returns whether negative noise is dropped from now on.
  bool review(const Census& census, Team& team) {
    if (reviewed_ || count() < 2) return false;
    reviewed_ = true;
    census_ = census;
    if (is_working_) return false;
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

  double working(double given) const { return is_working_ ? given : scale_.working(given); }

  Extent working_extent() const {
    const double one = working(census_.extent.low), other = working(census_.extent.high);
    return {lesser(one, other), greater(one, other)};
  }

  const double* working(const Stretch& given, double* room) const {
    if (is_working_) return given.values;
    const double* values = scale_.to_working(given.values, given.columns.size(), room);
    if (!repeats_rows_) return values;
    const double wi = options_.members[given.row];
    for (size_t j = 0; j < given.columns.size(); ++j) {
      const double wj = options_.members[given.columns[j]];
      room[j] = values[j] * (2 * (wi * wj) / (wi + wj));
    }
    return room;
  }

  void throw_at(double value, Team& team) const {
    sweep(*source_, team, "checking", [&](const Stretch& stretch, Worker&) {
      for (size_t j = 0; j < stretch.columns.size(); ++j) {
        if (stretch.values[j] == value) throw PairError(stretch.row, stretch.columns[j], value);
      }
    });
  }

  const Proximities* source_;
  const Options& options_;
  WorkingScale scale_;
  bool repeats_rows_;
  Noise noise_;
  Census census_;
  bool is_working_ = false;
  bool reviewed_ = false;
  bool has_negatives_ = false;
};

}  // namespace multidendro::detail
