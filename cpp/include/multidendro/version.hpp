#pragma once

namespace multidendro {

// The only place that states the version: CMake and the Python package read it here.
inline constexpr const char* version = "0.1.0";

}  // namespace multidendro
