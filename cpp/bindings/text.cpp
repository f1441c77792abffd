#include <exception>

#include "bindings.hpp"
#include "text/scanner.hpp"

namespace multidendro::bindings {

void bind_text(py::module_& module) {
  using namespace text;
  static const py::handle scan_error =
      py::exception<ScanError>(module, "ScanError", PyExc_ValueError).release();
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const ScanError& error) {
      py::set_error(scan_error, py::make_tuple(static_cast<int>(error.flaw), error.line));
    }
  });

  py::class_<Scanner>(module, "Scanner")
      .def(py::init([](std::string separators, bool runs, std::int64_t skip, size_t longest_cell,
                       size_t widest_row, size_t longest_line,
                       const std::vector<std::string>& first_words,
                       const std::optional<Array<std::int64_t>>& wanted) {
        return std::make_unique<Scanner>(
            Dialect{std::move(separators), runs, skip, longest_cell, widest_row, longest_line},
            first_words, wanted ? std::optional(to_vector(*wanted)) : std::nullopt);
      }))
      // It keeps the GIL, which Python's own parser of numbers needs; chunks are short.
      .def("feed", [](Scanner& scanner, std::string_view chunk, bool is_last) {
        const Batch& batch = scanner.feed(chunk, is_last);
        py::list words(scanner.words().size() - batch.first_word);
        for (size_t at = 0; at < words.size(); ++at) {
          const std::string_view word = scanner.words()[batch.first_word + at];
          words[at] = py::str(word.data(), word.size());
        }
        const auto of_rows = [&](auto field) {
          Array<std::decay_t<decltype(Row{}.*field)>> values(
              static_cast<py::ssize_t>(batch.rows.size()));
          auto* to = values.mutable_data();
          for (const Row& row : batch.rows) *to++ = row.*field;
          return values;
        };
        return py::make_tuple(words, to_array(batch.values), to_array(batch.forms),
                              of_rows(&Row::line), of_rows(&Row::width), of_rows(&Row::filled),
                              of_rows(&Row::after_gap), of_rows(&Row::is_marked));
      });
}

}  // namespace multidendro::bindings
