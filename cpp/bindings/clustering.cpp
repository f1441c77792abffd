#include <utility>

#include "bindings.hpp"
#include "compiled/engine.hpp"

namespace multidendro::bindings {
namespace {

using namespace detail;
using namespace py::literals;

py::dict to_dict(const Tree& tree) {
  return py::dict("offsets"_a = to_array(tree.offsets), "children"_a = to_array(tree.children),
                  "step"_a = to_array(tree.step), "lower"_a = to_array(tree.lower),
                  "upper"_a = to_array(tree.upper), "natural"_a = to_array(tree.natural));
}

py::dict to_dict(const compiled::Outcome& made) {
  return py::dict(**to_dict(made.tree), "arbitrary"_a = to_array(made.arbitrary),
                  "has_negatives"_a = made.has_negatives, "met_tie"_a = made.met_tie);
}

// `send(stage, request, take)` must outlive the run. None keeps the passes here.
SendSweep sender_for(py::handle send) {
  if (send.is_none()) return {};
  return [send](const char* stage, const std::string& request, const auto& take) {
    const py::gil_scoped_acquire acquired;
    send(stage, py::bytes(request),
         py::cpp_function([&take](std::string_view reply) { without_gil([&] { take(reply); }); }));
  };
}

py::bytes serve(const Proximities& source, const Options& options, std::string_view request,
                size_t part, size_t parts) {
  return without_gil([&] { return compiled::serve(request, source, options, {part, parts}); });
}

py::dict cluster(const Proximities& source, Options options, const Costs& costs, bool as_r,
                 const std::vector<Id>& ranks, bool observations, double noise, py::handle report,
                 py::handle send) {
  options.monitor = monitor_for(report);
  const Setup setup{costs, sender_for(send), /*limit_is_all=*/true};
  return to_dict(without_gil([&] {
    return compiled::cluster(source, options, as_r, ranks, observations, {noise}, setup);
  }));
}

}  // namespace

void bind_clustering(py::module_& module) {
  module.def("cluster", &cluster, "source"_a, "options"_a, py::kw_only(), "costs"_a, "as_r"_a,
             "ranks"_a, "observations"_a, "noise"_a, "report"_a, "send"_a);
  module.def("situation", &compiled::situation);
  module.def("serve", &serve);
  module.def("is_single", &is_single);
}

}  // namespace multidendro::bindings
