// What is put down to rounding. The Python package has the same rule in _base/noise.py.
#pragma once

namespace multidendro::detail {

struct Noise {
  double share = 1e-10;  // of a value's size, that its type may have lost

  // Whether a flaw counts as rounding, among values of that size.
  bool covers(double flaw, double size) const { return flaw <= share * size; }
};

}  // namespace multidendro::detail
