// UTF-8 text as rows of cells, a chunk at a time.
//
// pandas' parser serves rectangles with known columns. Files as people bring them are ragged, and
// need each cell's kind and line before anything is known about their columns.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cell_forms.hpp"
#include "dictionary.hpp"

namespace multidendro::text {

enum class Flaw { open_quote, stray_quote, control, long_cell, wide_row, long_line };

struct ScanError {
  Flaw flaw;
  std::int64_t line;
};

struct Dialect {
  std::string separators;
  bool runs;  // any run of separators and spaces is one separator
  std::int64_t skip;
  size_t longest_cell, widest_row, longest_line;
};

struct Row {
  std::int64_t line;
  std::int32_t width, filled;
  bool after_gap, is_marked;
};

struct Batch {
  std::vector<double> values;  // of text, its place among the words
  std::vector<std::uint8_t> forms;
  std::vector<Row> rows;
  size_t first_word = 0;  // of those that are new
};

class Scanner {
 public:
  // With `wanted`, an ascending list of cells, only those are kept, and all as text.
  Scanner(Dialect dialect, const std::vector<std::string>& first_words,
          std::optional<std::vector<std::int64_t>> wanted)
      : dialect_(std::move(dialect)), wanted_(std::move(wanted)) {
    for (const std::string& word : first_words) words_.add(word);
    for (const char c : std::string_view(" \t\v\f\x1a")) kind_[index(c)] = space | blank;
    for (const char c : std::string_view(",;|\"")) kind_[index(c)] = blank;
    for (const char c : dialect_.separators) kind_[index(c)] = stop | blank;
    for (auto& kind : kind_) {
      if (dialect_.runs && (kind & (space | stop))) kind = space | stop | blank;
    }
    kind_[index('\n')] = kind_[index('\r')] = kind_[0] = stop;
  }

  const Dictionary& words() const { return words_; }

  // The rows that are complete with this chunk.
  const Batch& feed(std::string_view chunk, bool is_last) {
    batch_.values.clear(), batch_.forms.clear(), batch_.rows.clear();
    batch_.first_word = words_.size();
    pending_.append(chunk);
    if (is_last) pending_ += "\n\n";
    if (!is_last && pending_.size() < 2 * unfinished_) return batch_;
    const char *from = pending_.data(), *end = from + pending_.size();
    // Every loop stops at a line end, so the text is cut after the last one.
    if (end != from && end[-1] == '\r') --end;
    while (end != from && !is_line_end(end[-1])) --end;
    for (at_ = from, end_ = end; at_ != end_ && read_line();) {
    }
    if (is_last && at_ != end_) throw ScanError{Flaw::open_quote, line_};
    pending_.erase(0, static_cast<size_t>(at_ - from));
    unfinished_ = pending_.size();
    if (unfinished_ > dialect_.longest_line) throw ScanError{Flaw::long_line, line_};
    return batch_;
  }

 private:
  static constexpr std::uint8_t space = 1, stop = 2, blank = 4;

  static size_t index(char c) { return static_cast<unsigned char>(c); }
  static bool is_line_end(char c) { return c == '\n' || c == '\r'; }
  bool is(std::uint8_t kind, char c) const { return (kind_[index(c)] & kind) != 0; }

  void pass(std::uint8_t kind) {
    while (is(kind, *at_)) ++at_;
  }

  void pass_line() {
    while (!is_line_end(*at_)) ++at_;
    at_ += *at_ == '\r' && at_ + 1 != end_ && at_[1] == '\n' ? 2 : 1;
    ++line_;
  }

  // Spreadsheets pad empty rows with separators, and chat programs put fences around tables.
  bool is_blank_line() const {
    const char* at = at_;
    size_t quotes = 0;
    for (; is(blank, *at); ++at) quotes += *at == '"';
    return (is_line_end(*at) && quotes % 2 == 0) || (at[0] == '`' && at[1] == '`' && at[2] == '`');
  }

  // Returns false, with nothing changed, if a quotation goes on beyond the text so far.
  bool read_line() {
    if (line_ <= dialect_.skip || is_blank_line()) {
      after_gap_ = line_ > dialect_.skip;
      pass_line();
      return true;
    }
    const char* start = at_;
    const size_t kept = batch_.forms.size(), next_wanted = next_wanted_;
    pass(space);
    is_marked_ = *at_ == '#';
    breaks_ = 0;
    std::int64_t width = 0, filled = 0;
    for (bool more = true; more;) {
      const std::optional<std::string_view> cell = read_cell();
      if (!cell) {
        at_ = start, next_wanted_ = next_wanted;
        batch_.forms.resize(kept), batch_.values.resize(kept);
        return false;
      }
      keep(*cell, cells_ + width++);
      if (!cell->empty()) filled = width;
      if (static_cast<size_t>(width) > dialect_.widest_row) throw ScanError{Flaw::wide_row, line_};
      if (dialect_.runs) pass(space);
      if (*at_ == '\0') throw ScanError{Flaw::control, line_};
      more = !is_line_end(*at_);
      if (more && !dialect_.runs) ++at_;
    }
    end_row(width, filled);
    return true;
  }

  void end_row(std::int64_t width, std::int64_t filled) {
    if (!wanted_) {
      batch_.rows.push_back({line_, static_cast<std::int32_t>(width),
                             static_cast<std::int32_t>(filled), after_gap_, is_marked_});
    }
    cells_ += width;
    after_gap_ = false;
    line_ += breaks_;
    pass_line();
  }

  std::optional<std::string_view> read_cell() {
    pass(space);
    const bool is_quoted = *at_ == '"';
    const auto breaks = breaks_;
    if (is_quoted && !read_quotation()) return std::nullopt;
    const char* from = at_;
    while (!is(stop, *at_)) ++at_;
    std::string_view cell(from, static_cast<size_t>(at_ - from));
    if (is_quoted) {
      // A quotation that a later row's opening mark has closed would swallow the rows between.
      if (breaks_ > breaks && !trimmed(cell).empty()) throw ScanError{Flaw::stray_quote, line_};
      cell = quoted_.append(cell);
    }
    if (cell.size() > dialect_.longest_cell) throw ScanError{Flaw::long_cell, line_};
    return trimmed(cell);
  }

  bool read_quotation() {
    quoted_.clear();
    for (++at_; at_ != end_; ++at_) {
      if (*at_ == '"' && *++at_ != '"') return true;
      // R's write.table escapes with a backslash.
      if (dialect_.runs && at_[0] == '\\' && at_[1] == '"') ++at_;
      if (*at_ == '\0') throw ScanError{Flaw::control, line_};
      if (is_line_end(*at_)) {
        if (is_marked_) return true;
        if (*at_ == '\r' && at_ + 1 != end_ && at_[1] == '\n') ++at_;
        if (quoted_.size() > dialect_.longest_cell) throw ScanError{Flaw::open_quote, line_};
        ++breaks_;
      }
      quoted_ += *at_ == '\r' ? '\n' : *at_;
    }
    return false;
  }

  static std::string_view trimmed(std::string_view cell) {
    const auto is_space = [](char c) {
      return c == ' ' || c == '\x1a' || (c >= '\t' && c <= '\r');
    };
    while (!cell.empty() && is_space(cell.back())) cell.remove_suffix(1);
    while (!cell.empty() && is_space(cell.front())) cell.remove_prefix(1);
    return cell;
  }

  void keep(std::string_view cell, std::int64_t number) {
    Number found;
    if (!wanted_) {
      found = cell.empty() ? Number{Form::empty, 0} : read_number(cell);
    } else if (next_wanted_ < wanted_->size() && (*wanted_)[next_wanted_] == number) {
      ++next_wanted_;
    } else {
      return;
    }
    batch_.forms.push_back(static_cast<std::uint8_t>(found.form));
    batch_.values.push_back(found.form == Form::text ? static_cast<double>(words_.add(cell))
                                                     : found.value);
  }

  Dialect dialect_;
  std::optional<std::vector<std::int64_t>> wanted_;
  std::array<std::uint8_t, 256> kind_{};
  std::string pending_, quoted_;
  const char *at_ = nullptr, *end_ = nullptr;
  size_t unfinished_ = 0, next_wanted_ = 0;
  std::int64_t line_ = 1, breaks_ = 0, cells_ = 0;
  bool after_gap_ = false, is_marked_ = false;
  Dictionary words_;
  Batch batch_;
};

}  // namespace multidendro::text
