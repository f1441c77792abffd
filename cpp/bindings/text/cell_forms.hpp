// What a cell of a text file is: empty, a number written in one of a few ways, or text.
#pragma once

#include <Python.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>

#include <multidendro/detail/base/simd.hpp>

namespace multidendro::text {

// Python decides what the marks mean, once it has seen the whole file. `_read/cells.py` has the
// same list.
enum class Form : std::uint8_t {
  empty,
  text,
  whole,           // as a program would print it, so that its value gives its text back
  odd_whole,       // 007, +5
  exponent,        // 1e5
  point,           // 1.5
  comma,           // 1,5
  point_or_group,  // 1.500, which may be fifteen hundred
  comma_or_group,
};

struct Number {
  Form form = Form::text;
  double value = 0;
};

// Without from_chars for doubles, Python's parser stands in, and its caller must hold the GIL.
#ifdef __cpp_lib_to_chars
inline constexpr bool needs_python = false;
#else
inline constexpr bool needs_python = true;
#endif

// Correctly rounded, whatever the locale. Returns false for what is beyond a double.
inline bool parse_exactly(std::string_view cell, double& value) {
  char plain[64];
  if (cell.size() >= sizeof plain) return false;
  char* end = std::replace_copy(cell.begin(), cell.end(), plain, ',', '.');
#ifdef __cpp_lib_to_chars
  return std::from_chars(plain, end, value).ec == std::errc{};
#else
  *end = '\0';
  value = PyOS_string_to_double(plain, nullptr, nullptr);
  return value - value == 0;
#endif
}

// The number at `at`, which is moved past it. The text must end with what is no part of one. Whole
// numbers that a double might round stay text.
MULTIDENDRO_INLINE inline Number read_number(const char*& at, bool may_have_comma) {
  const char sign = *at;
  const bool has_sign = (sign == '-') | (sign == '+');
  const char* first = at += has_sign;
  std::uint64_t digits = 0;
  const auto read_digits = [&](std::uint64_t& into) {
    const char* from = at;
    for (; *at >= '0' && *at <= '9'; ++at) {
      into = 10 * into + static_cast<std::uint64_t>(*at - '0');
    }
    return at - from;
  };

  const auto before = read_digits(digits);
  const char mark = *at == '.' || (*at == ',' && may_have_comma) ? *at++ : '\0';
  const auto after = read_digits(digits);
  if (before + after == 0) return {};
  const bool has_exponent = *at == 'e' || *at == 'E';
  if (has_exponent) {
    if (*++at == '-' || *at == '+') ++at;
    std::uint64_t power = 0;
    const auto length = read_digits(power);
    if (length == 0 || length > 3) return {};
  }
  if (!mark && !has_exponent && before > 15) return {};

  static constexpr double tens[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  Number number;
  if (!has_exponent && before + after <= 15) {
    // Both are exact, so the quotient is correctly rounded.
    number.value = static_cast<double>(digits) / tens[after];
  } else if (!parse_exactly({first, static_cast<size_t>(at - first)}, number.value)) {
    return {};
  }
  number.value = std::copysign(number.value, 0.5 - (sign == '-'));  // with no branch

  const bool may_group = !has_exponent && after == 3 && before >= 1 && before <= 3 && *first != '0';
  const bool is_odd = sign == '+' || (*first == '0' && (has_sign || before > 1));
  number.form = mark == '.'    ? (may_group ? Form::point_or_group : Form::point)
                : mark == ','  ? (may_group ? Form::comma_or_group : Form::comma)
                : has_exponent ? Form::exponent
                : is_odd       ? Form::odd_whole
                               : Form::whole;
  return number;
}

}  // namespace multidendro::text
