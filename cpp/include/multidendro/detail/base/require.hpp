#pragma once

#include <cstdio>
#include <stdexcept>
#include <string>

namespace multidendro::detail {

inline std::string number_text(double value) {
  char text[32];
  std::snprintf(text, sizeof text, "%.6g", value);
  return text;
}

inline void require(bool holds, const std::string& rule, double value) {
  if (!holds) throw std::invalid_argument(rule + ", not " + number_text(value));
}

inline void require(bool holds, const char* rule) {
  if (!holds) throw std::invalid_argument(rule);
}

}  // namespace multidendro::detail
