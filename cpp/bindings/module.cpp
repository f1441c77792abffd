#include <exception>

#include <multidendro/detail/base/simd.hpp>
#include <multidendro/detail/loop/option_checks.hpp>
#include <multidendro/detail/loop/tuning.hpp>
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
      .def_readwrite("threads", &Options::threads)
      .def_readwrite("memory_limit", &Options::memory_limit)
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

void bind_tuning(py::module_& module) {
  using detail::Tuning;
  py::class_<Tuning>(module, "Tuning")
      .def_readwrite("least_items", &Tuning::least_items)
      .def_readwrite("pairs_an_item", &Tuning::pairs_an_item)
      .def_readwrite("looked_up", &Tuning::looked_up)
      .def_readwrite("folded_items", &Tuning::folded_items)
      .def_readwrite("worth_folding", &Tuning::worth_folding)
      .def_readwrite("huge_node", &Tuning::huge_node)
      .def_readwrite("least_indexed", &Tuning::least_indexed)
      .def_readwrite("most_opened", &Tuning::most_opened)
      .def_readwrite("poor_round", &Tuning::poor_round);
  module.attr("tuning") = py::cast(&detail::tuning, py::return_value_policy::reference);
}

}  // namespace
}  // namespace multidendro::bindings

PYBIND11_MODULE(_core, module) {
  using namespace multidendro::bindings;
  module.attr("version") = multidendro::version;
  bind_options(module);
  bind_errors(module);
  bind_simd(module);
  bind_tuning(module);
  bind_proximities(module);
  bind_clustering(module);
  bind_analysis(module);
  bind_text(module);
}
