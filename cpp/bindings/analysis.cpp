// Loops over pairs for what comes after the tree.
#include <utility>

#include "bindings.hpp"
#include "compiled/engine.hpp"

namespace multidendro::bindings {
namespace {

py::tuple silhouettes(const detail::Proximities& source, std::vector<detail::Id> fine,
                      std::vector<std::vector<detail::Id>> coarse, double sign, double offset,
                      bool are_squares, size_t threads, py::handle report) {
  const detail::Partitions partitions{std::move(fine), std::move(coarse), sign, offset,
                                      are_squares};
  const detail::Silhouettes found = without_gil([&, monitor = monitor_for(report)] {
    detail::Team team(threads, monitor);
    return compiled::silhouettes(source, partitions, team);
  });
  return py::make_tuple(to_array(found.widths), to_array(found.neighbours),
                        to_array(found.squares));
}

Array<detail::Id> optimal_order(const Array<double>& square,
                                const std::vector<detail::Id>& children, size_t threads,
                                py::handle report) {
  return to_array(without_gil([&, monitor = monitor_for(report)] {
    detail::Team team(threads, monitor);
    return compiled::optimal_order(square.data(), children, team);
  }));
}

Array<double> resampled_angles(const Array<double>& cells, bool centred,
                               const Array<double>& counts, py::handle report) {
  const auto rows = static_cast<size_t>(cells.shape(0)),
             width = static_cast<size_t>(cells.shape(1));
  detail::require(static_cast<size_t>(counts.size()) == width * detail::lanes,
                  "each column needs a count for each lane");
  Array<double> distances({detail::lanes, detail::pairs_of(rows)});
  without_gil([&, out = distances.mutable_data(), monitor = monitor_for(report)] {
    detail::Team team(1, monitor);
    compiled::resampled_angles({cells.data(), width}, rows, centred, counts.data(), out, team);
  });
  return distances;
}

}  // namespace

void bind_analysis(py::module_& module) {
  module.attr("lanes") = detail::lanes;
  module.def("silhouettes", &silhouettes);
  module.def("optimal_order", &optimal_order);
  module.def("resampled_angles", &resampled_angles);
}

}  // namespace multidendro::bindings
