// What a run has to work with, beyond its options.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "../loop/costs.hpp"

namespace multidendro::detail {

// Has other machines `serve` every part of a request, and passes each reply on, once and in any
// order. See remote_sweeps.hpp.
using SendSweep = std::function<void(const char* stage, const std::string& request,
                                     const std::function<void(std::string_view)>& take)>;

struct Setup {
  Costs costs{};
  SendSweep send{};  // for the passes over the input, if other machines are to make them
  // The memory limit is all that there is. So it may be used up, and what is unlikely to fit is
  // refused beforehand.
  bool limit_is_all = false;
};

}  // namespace multidendro::detail
