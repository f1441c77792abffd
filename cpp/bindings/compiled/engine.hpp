// The engine's entry points as plain functions. The units that define them build side by side, and
// without pybind11, which alone takes a compiler as long as half the engine.
#pragma once

#include <memory>
#include <vector>

#include <multidendro/detail/pair_group/data_order.hpp>
#include <multidendro/detail/pair_group/pair_group.hpp>
#include <multidendro/detail/proximities/aligned_table.hpp>
#include <multidendro/detail/proximities/code_table.hpp>
#include <multidendro/detail/sweeps/setup.hpp>
#include <multidendro/detail/trees/cophenetic.hpp>
#include <multidendro/detail/trees/groups.hpp>
#include <multidendro/detail/trees/silhouettes.hpp>

namespace multidendro::compiled {

using namespace detail;
using Source = std::unique_ptr<Proximities>;

// sources.cpp
template <class Number>
Source condensed(const Number* values, size_t items);
template <class Code>
Source code_table(const Code* codes, size_t rows, size_t width, Count count);
Source aligned_table(const std::uint8_t* codes, size_t rows, size_t width, Gaps gaps, Count count);
template <class Number>
Source number_table(const Number* cells, size_t rows, size_t width, Metric metric, double p);
template <class Number>
Source sparse_table(const std::int64_t* starts, const std::int32_t* columns, const Number* values,
                    size_t rows, size_t width, Metric metric);
Source gower_table(const double* cells, size_t rows, std::vector<unsigned char> asymmetric,
                   std::vector<double> weights);
Source bit_table(const Word* words, size_t rows, size_t width, size_t columns, Count count);
Source pair_list(const std::int64_t* places, const double* values, size_t count, size_t items,
                 double fill);
Source cophenetic(const Tree& shape, std::vector<double> values);
Source select(const Proximities* whole, std::vector<Id> taken);
DataOrder data_order(const Proximities& source, const std::vector<double>& sizes,
                     const std::vector<Id>& ranks, const RowTotals& totals, Team& team);
RowTotals row_totals(const Proximities& source, Team& team, Part part);
void condense(const Proximities& source, Team& team, double* out);
Fit fit(const Proximities& given, const Proximities& tree, double factor, Team& team);
Silhouettes silhouettes(const Proximities& source, const Partitions& partitions, Team& team);
std::vector<Id> optimal_order(const double* square, const std::vector<Id>& children, Team& team);
void resampled_angles(Cells<double> cells, size_t rows, bool centred, const double* counts,
                      double* out, Team& team);

// runs.cpp
struct Outcome : PairGroupResult {
  bool has_negatives, met_tie;
};
Outcome cluster(const Proximities& source, const Options& options, bool as_r, std::vector<Id> ranks,
                bool observations, Noise noise, const Setup& setup);
Situation situation(const Proximities& source, const Options& options, const Costs& costs);
std::string serve(std::string_view request, const Proximities& source, const Options& options,
                  Part part);

}  // namespace multidendro::compiled
