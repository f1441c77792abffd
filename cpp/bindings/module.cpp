#include <exception>

#include <multidendro/detail/base/simd.hpp>
#include <multidendro/detail/loop/costs.hpp>
#include <multidendro/detail/loop/option_checks.hpp>
#include <multidendro/errors.hpp>
#include <multidendro/version.hpp>

#include "bindings.hpp"

namespace multidendro::bindings {
namespace {

void bind_options(py::module_& module) {
  py::enum_<Method>(module, "Method")
      .value("single", Method::single)
      .value("complete", Method::complete)
      .value("average", Method::average)
      .value("centroid", Method::centroid)
      .value("centroid_d2", Method::centroid_d2)
      .value("ward_d", Method::ward_d)
      .value("ward_d2", Method::ward_d2)
      .value("energy", Method::energy)
      .value("versatile", Method::versatile)
      .value("flexible", Method::flexible)
      .def_property_readonly("is_geometric", &detail::is_geometric)
      .def_property_readonly("takes_weighted", &detail::takes_weighted)
      .def_property_readonly("takes_negatives", &detail::takes_negatives);

  py::class_<Options>(module, "Options")
      .def(py::init<>())
      .def_readwrite("method", &Options::method)
      .def_readwrite("similarity", &Options::similarity)
      .def_readwrite("weighted", &Options::weighted)
      .def_readwrite("alpha", &Options::alpha)
      .def_readwrite("beta", &Options::beta)
      .def_readwrite("power", &Options::power)
      .def_readwrite("members", &Options::members)
      .def_readwrite("rtol", &Options::rtol)
      .def_readwrite("atol", &Options::atol)
      .def_readwrite("digits", &Options::digits)
      .def_readwrite("until", &Options::until)
      .def_readwrite("threads", &Options::threads)
      .def_readwrite("memory_limit", &Options::memory_limit)
      .def("connect",
           [](Options& options, const Array<std::int64_t>& links) {
             auto& pairs = options.connectivity.emplace();
             for (py::ssize_t at = 0; at + 1 < links.size(); at += 2)
               pairs.emplace_back(static_cast<size_t>(links.data()[at]),
                                  static_cast<size_t>(links.data()[at + 1]));
           })
      .def("check", [](const Options& options, size_t items) { detail::checked(options, items); });
}

// PairError keeps its numbers, so that Python can put the labels in.
void bind_errors(py::module_& module) {
  static const py::handle pair_error =
      py::exception<PairError>(module, "PairError", PyExc_ValueError).release();
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const PairError& error) {
      py::set_error(pair_error, py::make_tuple(error.first, error.second, error.value));
    } catch (const MemoryLimitError& error) {
      py::set_error(PyExc_MemoryError, py::float_(error.needed));
    }
  });
}

void bind_simd(py::module_& module) {
  py::enum_<detail::Simd>(module, "Simd")
      .value("baseline", detail::Simd::baseline)
      .value("avx2", detail::Simd::avx2)
      .value("avx512", detail::Simd::avx512);
  module.def("use_simd", &detail::use_simd, py::arg("wanted"));
}

// Tests and benchmarks change the costs to force each way, and ask what would be chosen.
void bind_costs(py::module_& module) {
  using namespace detail;
  py::enum_<Way>(module, "Way")
      .value("round", Way::round)
      .value("fold", Way::fold)
      .value("rows", Way::rows)
      .value("centroids", Way::centroids);
  py::class_<Situation>(module, "Situation").def("after_round", &Situation::after_round);
  py::class_<Costs>(module, "Costs")
      .def(py::init<>())
      .def("choose", &Costs::choose)
      .def("stores_first", &Costs::stores_first)
      .def_readwrite("row_pair", &Costs::row_pair)
      .def_readwrite("folded_pair", &Costs::folded_pair)
      .def_readwrite("short_pair", &Costs::short_pair)
      .def_readwrite("free_bytes", &Costs::free_bytes)
      .def_readwrite("ample_bytes", &Costs::ample_bytes)
      .def_readwrite("pairs_an_item", &Costs::pairs_an_item)
      .def_readwrite("looked_up", &Costs::looked_up)
      .def_readwrite("least_centroids", &Costs::least_centroids)
      .def_readwrite("few_dimensions", &Costs::few_dimensions)
      .def_readwrite("least_screened_blocks", &Costs::least_screened_blocks)
      .def_readwrite("finest_screened", &Costs::finest_screened)
      .def_readwrite("huge_node", &Costs::huge_node)
      .def_readwrite("least_indexed", &Costs::least_indexed)
      .def_readwrite("most_opened", &Costs::most_opened);
}

}  // namespace
}  // namespace multidendro::bindings

PYBIND11_MODULE(_core, module) {
  using namespace multidendro::bindings;
  module.attr("version") = multidendro::version;
  bind_options(module);
  bind_errors(module);
  bind_simd(module);
  bind_costs(module);
  bind_proximities(module);
  bind_clustering(module);
  bind_analysis(module);
  bind_text(module);
}
