// Arrays as sources of proximities, and what can be done with one short of clustering it.
#include <cstdint>
#include <memory>

#include "bindings.hpp"
#include "compiled/engine.hpp"

namespace multidendro::bindings {
namespace {

using namespace detail;

// A source points into its array, which is therefore kept alive and never a converted copy.
py::arg as_it_is() { return py::arg("array").noconvert(); }

size_t extent(const py::array& array, int axis) { return static_cast<size_t>(array.shape(axis)); }

template <class Make, class... Arguments>
py::object make_source(py::handle kept_alive, Make make, Arguments... arguments) {
  py::object source = py::cast(without_gil([&] { return make(arguments...); }));
  source.attr("_kept") = kept_alive;
  return source;
}

template <class... Numbers>
void bind_condensed(py::module_& module) {
  (module.def(
       "condensed",
       [](const Array<Numbers>& values, size_t items) {
         require(extent(values, 0) == pairs_of(items), "the condensed matrix has the wrong length");
         return make_source(values, compiled::condensed<Numbers>, values.data(), items);
       },
       as_it_is(), py::arg("items")),
   ...);
}

template <class... Codes>
void bind_code_table(py::module_& module) {
  (module.def(
       "code_table",
       [](const Array<Codes>& codes, Count count) {
         return make_source(codes, compiled::code_table<Codes>, codes.data(), extent(codes, 0),
                            extent(codes, 1), count);
       },
       as_it_is(), py::arg("count")),
   ...);
}

template <class Number>
void bind_numbers(py::module_& module) {
  module.def(
      "number_table",
      [](const Array<Number>& cells, Metric metric, double p) {
        return make_source(cells, compiled::number_table<Number>, cells.data(), extent(cells, 0),
                           extent(cells, 1), metric, p);
      },
      as_it_is(), py::arg("metric"), py::arg("p"));
  module.def(
      "sparse_table",
      [](const Array<std::int64_t>& starts, const Array<std::int32_t>& columns,
         const Array<Number>& values, size_t width, Metric metric) {
        const std::int64_t* end = starts.data() + starts.size();
        require(starts.size() > 0 && std::is_sorted(starts.data(), end) &&
                    end[-1] <= lesser(columns.size(), values.size()),
                "the rows do not fit the cells");
        return make_source(py::make_tuple(starts, columns, values), compiled::sparse_table<Number>,
                           starts.data(), columns.data(), values.data(), extent(starts, 0) - 1,
                           width, metric);
      },
      py::arg("starts").noconvert(), py::arg("columns").noconvert(), as_it_is(), py::arg("width"),
      py::arg("metric"));
}

void bind_tables(py::module_& module) {
  py::enum_<Metric>(module, "Metric")
      .value("euclidean", Metric::euclidean)
      .value("sqeuclidean", Metric::sqeuclidean)
      .value("manhattan", Metric::manhattan)
      .value("maximum", Metric::maximum)
      .value("canberra", Metric::canberra)
      .value("minkowski", Metric::minkowski)
      .value("braycurtis", Metric::braycurtis)
      .value("cosine", Metric::cosine)
      .value("correlation", Metric::correlation)
      .value("spearman", Metric::spearman)
      .value("jensenshannon", Metric::jensenshannon)
      .value("ruzicka", Metric::ruzicka)
      .value("haversine", Metric::haversine);
  py::enum_<Count>(module, "Count")
      .value("mismatch", Count::mismatch)
      .value("hamming", Count::hamming)
      .value("binary", Count::binary)
      .value("dice", Count::dice);

  bind_numbers<double>(module);
  bind_numbers<float>(module);
  module.def(
      "gower_table",
      [](const Array<double>& cells, const std::vector<unsigned char>& asymmetric,
         const std::vector<double>& weights) {
        require(asymmetric.size() == extent(cells, 1), "each column needs one flag");
        return make_source(cells, compiled::gower_table, cells.data(), extent(cells, 0), asymmetric,
                           weights);
      },
      as_it_is(), py::arg("asymmetric"), py::arg("weights"));
  module.def(
      "bit_table",
      [](const Array<Word>& words, size_t columns, Count count) {
        return make_source(words, compiled::bit_table, words.data(), extent(words, 0),
                           extent(words, 1), columns, count);
      },
      as_it_is(), py::arg("columns"), py::arg("count"));
  bind_code_table<std::uint8_t, std::uint16_t, std::uint32_t>(module);
}

py::object aligned_table(const Array<std::uint8_t>& codes, size_t sites,
                         const Array<std::int64_t>& starts, const Array<std::int32_t>& places,
                         const Array<Word>& words, Count count) {
  const std::int64_t* end = starts.data() + starts.size();
  const auto is_inside = [&](std::int32_t place) {
    return static_cast<size_t>(place) < blocks_of(sites, 64);
  };
  require(starts.size() == codes.shape(0) + 1 && starts.data()[0] == 0 &&
              std::is_sorted(starts.data(), end) &&
              end[-1] <= lesser(places.size(), words.size()) &&
              std::all_of(places.data(), places.data() + places.size(), is_inside),
          "the gaps do not fit the alignment");
  return make_source(py::make_tuple(codes, starts, places, words), compiled::aligned_table,
                     codes.data(), extent(codes, 0), extent(codes, 1),
                     Gaps{sites, starts.data(), places.data(), words.data()}, count);
}

py::object pair_list(const Array<std::int64_t>& places, const Array<double>& values, size_t items,
                     double fill) {
  require(places.size() == values.size(), "each pair needs one value");
  return make_source(py::none(), compiled::pair_list, places.data(), values.data(),
                     extent(values, 0), items, fill);
}

py::object cophenetic(size_t leaves, const Array<std::int64_t>& offsets,
                      const Array<std::int64_t>& children, const Array<double>& values) {
  Tree shape;
  shape.leaves = leaves;
  shape.offsets = to_vector(offsets);
  shape.children = to_vector(children);
  return make_source(values, compiled::cophenetic, shape, to_vector(values));
}

py::object select(py::handle whole, const Array<std::int64_t>& taken) {
  std::vector<Id> ids(static_cast<size_t>(taken.size()));
  for (size_t i = 0; i < ids.size(); ++i) ids[i] = static_cast<Id>(taken.data()[i]);
  return make_source(whole, compiled::select, whole.cast<const Proximities*>(), ids);
}

py::tuple row_totals(const Proximities& source, size_t part, size_t parts, size_t threads,
                     py::handle report) {
  const RowTotals totals = without_gil([&, monitor = monitor_for(report)] {
    Team team(threads, monitor);
    return compiled::row_totals(source, team, {part, parts});
  });
  return py::make_tuple(to_array(totals.sums), totals.largest);
}

py::tuple data_order(const Proximities& source, const std::vector<double>& sizes,
                     const std::vector<Id>& ranks, const Array<double>& sums, double largest,
                     size_t threads, py::handle report) {
  const RowTotals totals{to_vector(sums), largest};
  const DataOrder order = without_gil([&, monitor = monitor_for(report)] {
    Team team(threads, monitor);
    return compiled::data_order(source, sizes, ranks, totals, team);
  });
  const Extent twins = order.twins_by_position;
  py::object between = py::none();
  if (twins.low <= twins.high) between = py::make_tuple(twins.low, twins.high);
  return py::make_tuple(to_array(order.items), between, order.others_by_position);
}

Array<double> condense(const Proximities& source, size_t threads, py::handle report) {
  Array<double> values(static_cast<py::ssize_t>(pairs_of(source.items())));
  without_gil([&, out = values.mutable_data(), monitor = monitor_for(report)] {
    Team team(threads, monitor);
    compiled::condense(source, team, out);
  });
  return values;
}

py::dict fit(const Proximities& given, const Proximities& tree, double factor, size_t threads,
             py::handle report) {
  require(given.items() == tree.items(), "the data and the tree differ in size");
  const Fit sums = without_gil([&, monitor = monitor_for(report)] {
    Team team(threads, monitor);
    return compiled::fit(given, tree, factor, team);
  });
  using namespace py::literals;
  return py::dict("cc"_a = sums.cc, "dd"_a = sums.dd, "cd"_a = sums.cd,
                  "squared_error"_a = sums.squared_error, "absolute_error"_a = sums.absolute_error,
                  "squared_d"_a = sums.dd + sums.pairs * sums.mean_d * sums.mean_d,
                  "absolute_d"_a = sums.absolute_d,
                  "range_d"_a = sums.extent_d.high - sums.extent_d.low);
}

}  // namespace

void bind_proximities(py::module_& module) {
  py::class_<Proximities>(module, "Proximities", py::dynamic_attr())
      .def_property_readonly("work", [](const Proximities& source) { return source.work(1); });
  bind_condensed<double, float, std::int8_t, std::uint8_t, std::int16_t, std::uint16_t,
                 std::int32_t, std::uint32_t, std::int64_t, std::uint64_t>(module);
  bind_tables(module);
  module.def("aligned_table", &aligned_table);
  module.def("pair_list", &pair_list);
  module.def("cophenetic", &cophenetic);
  module.def("select", &select);
  module.def("row_totals", &row_totals);
  module.def("data_order", &data_order);
  module.def("condense", &condense);
  module.def("fit", &fit);
}

}  // namespace multidendro::bindings
