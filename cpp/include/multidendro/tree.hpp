#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace multidendro {

// A multidendrogram as flat arrays. A cluster's id is its index if it is a leaf, and `leaves + j`
// if it is node j. Nodes go by step, then by smallest leaf.
struct Tree {
  std::size_t leaves = 0;
  std::vector<std::int64_t> offsets{0};  // node j has children[offsets[j]] to [offsets[j + 1] - 1]
  std::vector<std::int64_t> children;    // ascending within a node
  std::vector<std::int64_t> step;        // from 1
  std::vector<double> height;            // `lower` for distances, `upper` for similarities
  std::vector<double> lower;             // of the fusion interval
  std::vector<double> upper;
  std::vector<double> natural;

  std::size_t nodes() const { return height.size(); }
};

}  // namespace multidendro
