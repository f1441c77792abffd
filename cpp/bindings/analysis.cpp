// Loops over pairs for what comes after the tree.
#include <utility>

#include "bindings.hpp"
#include "compiled/engine.hpp"

namespace multidendro::bindings {
namespace {

using namespace detail;

py::tuple silhouettes(const Proximities& source, std::vector<Id> fine,
                      std::vector<std::vector<Id>> coarse, double sign, double offset,
                      bool are_squares, size_t threads, py::handle report) {
  const Partitions partitions{std::move(fine), std::move(coarse), sign, offset, are_squares};
  const Silhouettes found = without_gil([&, monitor = monitor_for(report)] {
    Team team(threads, monitor);
    return compiled::silhouettes(source, partitions, team);
  });
  return py::make_tuple(to_array(found.widths), to_array(found.neighbours),
                        to_array(found.squares));
}

Array<Id> optimal_order(const Array<double>& square, const std::vector<Id>& children,
                        size_t threads, py::handle report) {
  return to_array(without_gil([&, monitor = monitor_for(report)] {
    Team team(threads, monitor);
    return compiled::optimal_order(square.data(), children, team);
  }));
}

Array<double> resampled_angles(const Array<double>& cells, bool centred,
                               const Array<double>& counts, py::handle report) {
  const auto rows = static_cast<size_t>(cells.shape(0)),
             width = static_cast<size_t>(cells.shape(1));
  require(static_cast<size_t>(counts.size()) == width * lanes,
          "each column needs a count for each lane");
  Array<double> distances({lanes, pairs_of(rows)});
  without_gil([&, out = distances.mutable_data(), monitor = monitor_for(report)] {
    Team team(1, monitor);
    compiled::resampled_angles({cells.data(), width}, rows, centred, counts.data(), out, team);
  });
  return distances;
}

std::vector<Id> ids_below(size_t end, const Array<std::int64_t>& given) {
  std::vector<Id> ids;
  for (const std::int64_t id : to_vector(given)) {
    require(static_cast<size_t>(id) < end, "there is no such item");
    ids.push_back(static_cast<Id>(id));
  }
  return ids;
}

py::tuple within(const Proximities& source, const Array<std::int64_t>& members,
                 const Array<std::int64_t>& offsets, bool squares, size_t threads,
                 py::handle report, const std::vector<double>& weights, double power) {
  const auto ids = ids_below(source.items(), members), ends = ids_below(ids.size() + 1, offsets);
  require(
      std::is_sorted(ends.begin(), ends.end()) && (weights.empty() || weights.size() == ids.size()),
      "the groups do not fit their members");
  const WithinGroups found = without_gil([&, monitor = monitor_for(report)] {
    Team team(threads, monitor);
    return within_groups(source, ids, ends, squares ? 2 : power, weights, team);
  });
  return py::make_tuple(to_array(found.totals), to_array(found.lows), to_array(found.highs));
}

Array<double> block(const Proximities& source, const Array<std::int64_t>& rows,
                    const Array<std::int64_t>& columns, size_t threads) {
  const auto down = ids_below(source.items(), rows), across = ids_below(source.items(), columns);
  Array<double> values({rows.size(), columns.size()});
  without_gil([&, out = values.mutable_data()] {
    Team team(threads, {});
    read_block(source, down, across, out, team);
  });
  return values;
}

}  // namespace

void bind_analysis(py::module_& module) {
  module.attr("lanes") = lanes;
  module.def("silhouettes", &silhouettes);
  module.def("within_groups", &within, py::arg("source"), py::arg("members"), py::arg("offsets"),
             py::arg("squares"), py::arg("threads"), py::arg("report"),
             py::arg("weights") = std::vector<double>(), py::arg("power") = 1.0);
  module.def("block", &block);
  module.def("optimal_order", &optimal_order);
  module.def("resampled_angles", &resampled_angles);
}

}  // namespace multidendro::bindings
