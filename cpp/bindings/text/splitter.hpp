// UTF-8 text as rows of cells, a chunk at a time.
//
// pandas' parser serves rectangles with known columns. Files as people bring them are ragged, and
// need each cell's kind and line before anything is known about their columns.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cell_forms.hpp"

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
  std::int64_t start, line;
  std::int32_t width, filled;
  bool after_gap, is_marked;
};

struct Text {
  const char* start;
  std::uint32_t size, cell;
  operator std::string_view() const { return {start, size}; }
};

struct Batch {
  std::vector<double> values;  // of text, its place among the words
  std::vector<std::uint8_t> forms;
  std::vector<Row> rows;
  std::vector<Text> texts;  // which point into the next two
  std::string letters;
  std::deque<std::string> quotations;
};

class Splitter {
 public:
  // With `wanted`, an ascending list of cells, only those are kept, and all as text.
  Splitter(Dialect dialect, std::optional<std::vector<std::int64_t>> wanted)
      : dialect_(std::move(dialect)), wanted_(std::move(wanted)) {
    for (const char c : std::string_view(" \t\v\f\x1a")) kind_[index(c)] = space | blank;
    for (const char c : std::string_view(",;|\"")) kind_[index(c)] = blank;
    for (const char c : dialect_.separators) kind_[index(c)] = stop | blank;
    for (auto& kind : kind_) {
      if (dialect_.runs && (kind & (space | stop))) kind = space | stop | blank;
    }
    kind_[index('\n')] = kind_[index('\r')] = kind_[0] = stop;
    const std::string& separators = dialect_.separators;
    has_plain_cells_ = !wanted_ && (separators == "," || separators == ";" || separators == "\t");
  }

  void add(std::string_view chunk) { pending_.append(chunk); }

  // Takes out the rows that are complete. They stay until the next call, or can be swapped away.
  Batch& split(bool is_last) {
    batch_.values.clear(), batch_.forms.clear(), batch_.rows.clear();
    batch_.texts.clear(), batch_.quotations.clear();
    if (is_last) add("\n\n");
    if (!is_last && pending_.size() < std::min(2 * unfinished_, dialect_.longest_line))
      return batch_;
    const size_t size = pending_.size();
    // Room to read past the end. It also puts a short text on the heap, where it will not move.
    batch_.letters.swap(pending_.append(sizeof pending_, '\0'));
    const char *from = batch_.letters.data(), *end = from + size;
    // Every loop stops at a line end, so the text is cut after the last one.
    if (end != from && end[-1] == '\r') --end;
    while (end != from && !is_line_end(end[-1])) --end;
    for (at_ = from, end_ = end; at_ != end_ && read_line();) {
    }
    if (is_last && at_ != end_) throw ScanError{Flaw::open_quote, line_};
    unfinished_ = pending_.assign(at_, from + size).size();
    if (unfinished_ > dialect_.longest_line) throw ScanError{Flaw::long_line, line_};
    return batch_;
  }

 private:
  static constexpr std::uint8_t space = 1, stop = 2, blank = 4;

  static size_t index(char c) { return static_cast<unsigned char>(c); }
  static bool is_line_end(char c) { return c == '\n' || c == '\r'; }
  bool is(std::uint8_t kind, char c) const { return (kind_[index(c)] & kind) != 0; }

  void pass(std::uint8_t kind) {
    const char* at = at_;  // which no store can change
    while (is(kind, *at)) ++at;
    at_ = at;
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
    const size_t kept = batch_.forms.size(), texts = batch_.texts.size(),
                 next_wanted = next_wanted_;
    pass(space);
    is_marked_ = *at_ == '#';
    breaks_ = 0;
    std::int64_t width = 0, filled = 0;
    for (bool more = true; more;) {
      if (!has_plain_cells_ || !keep_plain_cells(width, filled)) {
        const std::optional<std::string_view> cell = read_cell();
        if (!cell) {
          at_ = start, next_wanted_ = next_wanted;
          batch_.forms.resize(kept), batch_.values.resize(kept), batch_.texts.resize(texts);
          return false;
        }
        keep(*cell, cells_ + width++);
        if (!cell->empty()) filled = width;
      }
      if (static_cast<size_t>(width) > dialect_.widest_row) throw ScanError{Flaw::wide_row, line_};
      if (dialect_.runs) pass(space);
      if (*at_ == '\0') throw ScanError{Flaw::control, line_};
      more = !is_line_end(*at_);
      if (more && !dialect_.runs) ++at_;
    }
    if (static_cast<size_t>(at_ - start) > dialect_.longest_line)
      throw ScanError{Flaw::long_line, line_};
    end_row(width, filled);
    return true;
  }

  // Most cells have no spaces around them and no escapes, and take one pass. Returns whether it
  // came to the end of the line, and otherwise leaves the next cell to `read_cell`.
  bool keep_plain_cells(std::int64_t& width, std::int64_t& filled) {
    const char separator = dialect_.separators[0];
    for (const char* at = at_;; at_ = ++at) {
      const bool is_quoted = *at == '"';
      const char* from = at += is_quoted;
      if (is(stop | blank, *from)) return false;
      const Number number = *at <= '9' ? read_number(at, is_quoted || separator != ',') : Number{};
      const char* number_end = at;
      const char mark = is_quoted ? '"' : separator;
      if (*at != mark) at = first_control_or(mark, at);
      const auto size = static_cast<size_t>(at - from);
      if (is(space, at[-1]) || size > dialect_.longest_cell) return false;
      if ((is_quoted && *at++ != '"') || !is(stop, *at)) return false;
      if (number.form != Form::text && from + size == number_end) {
        keep(number);
      } else {
        keep_text(from, size);
      }
      filled = ++width;
      if (*at != separator || static_cast<size_t>(width) > dialect_.widest_row)
        return at_ = at, true;
    }
  }

  // Eight bytes at a time.
  static const char* first_control_or(char mark, const char* at) {
    constexpr std::uint64_t ones = 0x0101010101010101u;
    for (std::uint64_t bytes;; at += 8) {
      std::memcpy(&bytes, at, 8);
      const std::uint64_t other = bytes ^ ones * index(mark);
      const auto hits = (((bytes - ones * ' ') & ~bytes) | ((other - ones) & ~other)) & ones << 7;
      if (hits != 0) return at + detail::lowest_bit(hits) / 8;
    }
  }

  void end_row(std::int64_t width, std::int64_t filled) {
    if (!wanted_) {
      Row& row = batch_.rows.emplace_back();
      row.start = cells_, row.line = line_, row.after_gap = after_gap_, row.is_marked = is_marked_;
      row.width = static_cast<std::int32_t>(width), row.filled = static_cast<std::int32_t>(filled);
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
    const char *from = at_, *at = at_;
    while (!is(stop, *at)) ++at;
    at_ = at;
    std::string_view cell(from, static_cast<size_t>(at_ - from));
    if (is_quoted) {
      // A quotation that a later row's opening mark has closed would swallow the rows between.
      if (breaks_ > breaks && !trimmed(cell).empty()) throw ScanError{Flaw::stray_quote, line_};
      cell = batch_.quotations.emplace_back(quoted_).append(cell);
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

  void keep(std::string_view cell, std::int64_t place) {
    if (wanted_) {
      if (next_wanted_ == wanted_->size() || (*wanted_)[next_wanted_] != place) return;
      ++next_wanted_;
    } else if (cell.empty()) {
      return keep({Form::empty, 0});
    } else if (cell[0] <= '9') {
      const char* at = digits_.assign(cell).c_str();
      const Number number = read_number(at, true);
      if (number.form != Form::text && *at == '\0') return keep(number);
    }
    keep_text(cell.data(), cell.size());
  }

  MULTIDENDRO_INLINE void keep_text(const char* start, size_t size) {
    Text& text = batch_.texts.emplace_back();
    text.start = start, text.size = static_cast<std::uint32_t>(size);
    text.cell = static_cast<std::uint32_t>(batch_.values.size());
    keep(Number{});
  }

  MULTIDENDRO_INLINE void keep(Number number) {
    batch_.forms.push_back(static_cast<std::uint8_t>(number.form));
    batch_.values.push_back(number.value);
  }

  Dialect dialect_;
  std::optional<std::vector<std::int64_t>> wanted_;
  std::array<std::uint8_t, 256> kind_{};
  std::string pending_, quoted_, digits_;
  const char *at_ = nullptr, *end_ = nullptr;
  size_t unfinished_ = 0, next_wanted_ = 0;
  std::int64_t line_ = 1, breaks_ = 0, cells_ = 0;
  bool after_gap_ = false, is_marked_ = false, has_plain_cells_ = false;
  Batch batch_;
};

}  // namespace multidendro::text
