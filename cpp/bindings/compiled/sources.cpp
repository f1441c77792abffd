#include <cstdint>
#include <utility>

#include <multidendro/detail/proximities/condensed.hpp>
#include <multidendro/detail/proximities/number_table.hpp>
#include <multidendro/detail/proximities/resampled_angles.hpp>
#include <multidendro/detail/proximities/selection.hpp>
#include <multidendro/detail/proximities/sparse_table.hpp>
#include <multidendro/detail/trees/optimal_order.hpp>

#include "engine.hpp"

namespace multidendro::compiled {

template <class Number>
Source condensed(const Number* values, size_t items) {
  return std::make_unique<Condensed<Number>>(values, items);
}

template Source condensed(const double*, size_t);
template Source condensed(const float*, size_t);
template Source condensed(const std::int8_t*, size_t);
template Source condensed(const std::int16_t*, size_t);
template Source condensed(const std::int32_t*, size_t);
template Source condensed(const std::int64_t*, size_t);
template Source condensed(const std::uint8_t*, size_t);
template Source condensed(const std::uint16_t*, size_t);
template Source condensed(const std::uint32_t*, size_t);
template Source condensed(const std::uint64_t*, size_t);

template <class Code>
Source code_table(const Code* codes, size_t rows, size_t width, Count count) {
  return std::make_unique<CodeTable<Code>>(codes, rows, width, count == Count::hamming);
}

template Source code_table(const std::uint8_t*, size_t, size_t, Count);
template Source code_table(const std::uint16_t*, size_t, size_t, Count);
template Source code_table(const std::uint32_t*, size_t, size_t, Count);

Source aligned_table(const std::uint8_t* codes, size_t rows, size_t width, Gaps gaps, Count count) {
  return std::make_unique<AlignedTable>(codes, rows, width, gaps, count == Count::hamming);
}

template <class Number>
Source number_table(const Number* cells, size_t rows, size_t width, Metric metric, double p) {
  return std::make_unique<NumberTable>(cells, rows, width, metric, p);
}

template <class Number>
Source sparse_table(const std::int64_t* starts, const std::int32_t* columns, const Number* values,
                    size_t rows, size_t width, Metric metric) {
  return std::make_unique<SparseTable<Number>>(starts, columns, values, rows, width, metric);
}

template Source number_table(const double*, size_t, size_t, Metric, double);
template Source number_table(const float*, size_t, size_t, Metric, double);
template Source sparse_table(const std::int64_t*, const std::int32_t*, const double*, size_t,
                             size_t, Metric);
template Source sparse_table(const std::int64_t*, const std::int32_t*, const float*, size_t, size_t,
                             Metric);

Source gower_table(const double* cells, size_t rows, std::vector<unsigned char> asymmetric,
                   std::vector<double> weights) {
  return std::make_unique<GowerTable>(cells, rows, std::move(asymmetric), std::move(weights));
}

Source bit_table(const Word* words, size_t rows, size_t width, size_t columns, Count count) {
  const bool has_gaps = width == 2 * blocks_of(columns, 64);
  require(has_gaps || width == blocks_of(columns, 64), "wrong number of words");
  return std::make_unique<BitTable>(words, rows, columns, has_gaps, count);
}

Source pair_list(const std::int64_t* places, const double* values, size_t count, size_t items,
                 double fill) {
  return std::make_unique<PairList>(places, values, count, items, fill);
}

Source cophenetic(const Tree& shape, std::vector<double> values) {
  return std::make_unique<Cophenetic>(shape, std::move(values));
}

Source select(const Proximities* whole, std::vector<Id> taken) {
  for (const Id id : taken) require(id < whole->items(), "there is no such item");
  return std::make_unique<Selection>(*whole, std::move(taken));
}

DataOrder data_order(const Proximities& source, const std::vector<double>& sizes,
                     const std::vector<Id>& ranks, const RowTotals& totals, Team& team) {
  require(ranks.size() == source.items() && totals.sums.size() == ranks.size() &&
              (sizes.empty() || sizes.size() == ranks.size()),
          "each item needs one rank, one total and one size");
  return DataSorter(source, sizes, ranks, team).run(totals);
}

RowTotals row_totals(const Proximities& source, Team& team, Part part) {
  return detail::row_totals(source, team, part);
}

void condense(const Proximities& source, Team& team, double* out) {
  write_condensed(source, team, out);
}

Fit fit(const Proximities& given, const Proximities& tree, double factor, Team& team) {
  return measure_fit(given, tree, factor, team);
}

Silhouettes silhouettes(const Proximities& source, const Partitions& partitions, Team& team) {
  return SilhouetteSweep(source, partitions).run(team);
}

std::vector<Id> optimal_order(const double* square, const std::vector<Id>& children, Team& team) {
  return OptimalOrder(square, children.size() / 2 + 1, children, team).run();
}

void resampled_angles(Cells<double> cells, size_t rows, bool centred, const double* counts,
                      double* out, Team& team) {
  ResampledAngles(cells, rows, centred, counts).write(out, team.caller());
}

}  // namespace multidendro::compiled
