#include <exception>

#include "bindings.hpp"
#include "text/scanner.hpp"

namespace multidendro::bindings {

namespace {

using Places = Array<std::int64_t>;

std::string_view word_of(const text::Words& words, std::int64_t number) {
  if (static_cast<size_t>(number) >= words.size()) throw py::index_error();
  return words[static_cast<size_t>(number)];
}

py::list spelled(const text::Words& words, const Places& numbers) {
  py::list texts(numbers.size());
  for (size_t at = 0; at < texts.size(); ++at) texts[at] = word_of(words, numbers.data()[at]);
  return texts;
}

// As Arrow keeps strings: where each starts, and all their bytes.
py::tuple packed(const text::Words& words, const Places& numbers) {
  const std::int64_t* number = numbers.data();
  const py::ssize_t count = numbers.size();
  Places starts(count + 1);
  std::int64_t* start = starts.mutable_data();
  start[0] = 0;
  for (py::ssize_t at = 0; at < count; ++at)
    start[at + 1] = start[at] + static_cast<std::int64_t>(word_of(words, number[at]).size());
  Array<std::uint8_t> letters(start[count]);
  auto* to = reinterpret_cast<char*>(letters.mutable_data());
  for (py::ssize_t at = 0; at < count; ++at) to += word_of(words, number[at]).copy(to, ~size_t{0});
  return py::make_tuple(starts, letters);
}

// Codes from 0 for those cells, and the word of each code; None unless they all hold text.
py::object coded_words(const Array<std::uint8_t>& forms, const Array<double>& values,
                       const Places& cells, py::ssize_t words) {
  const std::int64_t* cell = cells.data();
  const py::ssize_t count = cells.size();
  const auto size = static_cast<size_t>(std::min(forms.size(), values.size()));
  // NumPy's zeros cost nothing until they are used.
  Array<std::uint32_t> known = py::module_::import("numpy").attr("zeros")(words, "u4");
  Places codes(count), distinct(std::min(count, words));
  std::int64_t *code = codes.mutable_data(), *word_at = distinct.mutable_data();
  std::uint32_t *code_after = known.mutable_data(), found = 0;
  const std::uint8_t* form = forms.data();
  const double* value = values.data();
  for (py::ssize_t at = 0; at < count; ++at) {
    if (static_cast<size_t>(cell[at]) >= size) throw py::index_error();
    if (text::Form{form[cell[at]]} != text::Form::text) return py::none();
    const auto word = static_cast<py::ssize_t>(value[cell[at]]);
    if (word < 0 || word >= words) throw py::index_error();
    if (code_after[word] == 0) word_at[found] = word, code_after[word] = ++found;
    code[at] = code_after[word] - 1;
  }
  return py::make_tuple(codes, distinct[py::slice(0, found, 1)]);
}

}  // namespace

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
                       const std::optional<Array<std::int64_t>>& wanted, bool may_share) {
        Splitter splitter(
            {std::move(separators), runs, skip, longest_cell, widest_row, longest_line},
            wanted ? std::optional(to_vector(*wanted)) : std::nullopt);
        return std::make_unique<Scanner>(std::move(splitter), first_words, may_share);
      }))
      // It keeps the GIL, which Python's own parser of numbers needs; chunks are short.
      .def("feed",
           [](Scanner& scanner, std::string_view chunk) {
             const Batch& batch = scanner.feed(chunk);
             const auto of_rows = [&](auto field) {
               Array<std::decay_t<decltype(Row{}.*field)>> values(
                   static_cast<py::ssize_t>(batch.rows.size()));
               auto* to = values.mutable_data();
               for (const Row& row : batch.rows) *to++ = row.*field;
               return values;
             };
             return py::make_tuple(to_array(batch.values), to_array(batch.forms),
                                   of_rows(&Row::start), of_rows(&Row::line), of_rows(&Row::width),
                                   of_rows(&Row::filled), of_rows(&Row::after_gap),
                                   of_rows(&Row::is_marked));
           })
      .def("take_words", &Scanner::take_words);
  py::class_<Words>(module, "Words")
      .def("__len__", &Words::size)
      .def("spelled", &spelled)
      .def("packed", &packed);
  module.def("coded_words", &coded_words);
}

}  // namespace multidendro::bindings
