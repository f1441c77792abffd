#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace multidendro::detail {

// Has other machines `serve` every part of a request, and passes each reply on, once and in any
// order. See errands.hpp.
using Courier = std::function<void(const char* stage, const std::string& request,
                                   const std::function<void(std::string_view)>& take)>;

}  // namespace multidendro::detail
