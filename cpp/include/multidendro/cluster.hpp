#pragma once

#include <cstddef>

#include "detail/proximities/condensed.hpp"
#include "detail/proximities/number_table.hpp"
#include "detail/run.hpp"
#include "options.hpp"
#include "tree.hpp"

namespace multidendro {

// Clusters `items` items from their condensed matrix: the pairs (0, 1), (0, 2), ..., (1, 2), ...
// The matrix may be of any arithmetic type, and is neither copied nor written.
template <class Number>
Tree cluster_condensed(const Number* condensed, std::size_t items, const Options& options = {}) {
  const detail::Condensed<Number> matrix(condensed, items);
  return detail::Run(matrix, options).cluster();
}

// A row-major table of observations, in which NaN is a missing value.
struct Table {
  const double* cells = nullptr;
  std::size_t rows = 0;
  std::size_t columns = 0;
  Metric metric = Metric::euclidean;
  double p = 2;  // of minkowski
};

// Clusters the rows of a table, without ever holding their distance matrix.
inline Tree cluster_table(const Table& table, const Options& options = {}) {
  const detail::NumberTable rows(table.cells, table.rows, table.columns, table.metric, table.p);
  return detail::Run(rows, options, /*observations=*/true).cluster();
}

}  // namespace multidendro
