#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <vector>

#include <multidendro/options.hpp>

namespace multidendro::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style>;

template <class T>
Array<T> to_array(const std::vector<T>& values) {
  return Array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

template <class T>
std::vector<T> to_vector(const Array<T>& values) {
  return {values.data(), values.data() + values.size()};
}

template <class Work>
auto without_gil(Work work) {
  const py::gil_scoped_release released;
  return work();
}

// Lets Ctrl-C through and calls `report`, which must outlive the run. None gives no monitor.
inline Monitor monitor_for(py::handle report) {
  if (report.is_none()) return {};
  return [report](const char* stage, double done) {
    const py::gil_scoped_acquire acquired;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    report(stage, done);
  };
}

void bind_proximities(py::module_& module);
void bind_clustering(py::module_& module);
void bind_analysis(py::module_& module);
void bind_text(py::module_& module);

}  // namespace multidendro::bindings
