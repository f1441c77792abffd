// Writing nodes into the tree.
#pragma once

#include <cstdint>
#include <stdexcept>

#include "../../tree.hpp"
#include "../base/basics.hpp"
#include "../base/extent.hpp"
#include "working_scale.hpp"

namespace multidendro::detail {

// Only a matrix that was written to during the run can leave clusters without distances.
[[noreturn]] inline void throw_changed_input() {
  throw std::runtime_error("the input changed while it was being clustered");
}

// On the working scale: the largest distance between a node's children, and their natural mean.
struct Fusion {
  double far_end;
  double natural;
};

inline void set_interval(Tree& tree, size_t node, const WorkingScale& scale, const Window& window,
                         Fusion fusion) {
  const double height = scale.reported(window.smallest());
  const double far_end = window.contains(fusion.far_end) ? height : scale.reported(fusion.far_end);
  const Extent interval{lesser(height, far_end), greater(height, far_end)};
  tree.height[node] = height;
  tree.lower[node] = interval.low;
  tree.upper[node] = interval.high;
  tree.natural[node] = interval.clamp(scale.reported(fusion.natural));
}

inline void add_node(Tree& tree, Ids children, std::int64_t step, const WorkingScale& scale,
                     const Window& window, Fusion fusion) {
  tree.children.insert(tree.children.end(), children.begin(), children.end());
  tree.offsets.push_back(static_cast<std::int64_t>(tree.children.size()));
  tree.step.push_back(step);
  for (auto* values : {&tree.height, &tree.lower, &tree.upper, &tree.natural}) values->push_back(0);
  set_interval(tree, tree.nodes() - 1, scale, window, fusion);
}

}  // namespace multidendro::detail
