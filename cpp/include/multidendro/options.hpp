#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace multidendro {

// McQuitty's and the median method are `average` and `centroid` with `Options::weighted`.
enum class Method {
  single,
  complete,
  average,
  centroid,
  centroid_d2,
  ward_d,
  ward_d2,
  energy,
  versatile,
  flexible,
};

enum class Metric {
  euclidean,
  sqeuclidean,
  manhattan,
  maximum,
  canberra,
  minkowski,
  braycurtis,
  cosine,
  correlation,
  spearman,
  jensenshannon,
  ruzicka,
  haversine,  // from latitude and longitude in degrees, to kilometres
};

// Called on the caller's thread about ten times a second, with the stage of the work and the share
// of it that is done. An exception that it throws cancels the run and reaches the caller.
using Monitor = std::function<void(const char* stage, double done)>;

struct Options {
  Method method = Method::complete;
  bool similarity = false;
  bool weighted = false;        // every cluster counts as one, whatever its size
  double alpha = 1;             // of energy
  double beta = -0.25;          // of flexible
  std::optional<double> power;  // of versatile
  std::vector<double> members;  // the size of each item; empty for all ones

  // d is tied with the smallest distance h if d <= h + atol + rtol |h| or, with `digits`, if both
  // round to the same decimals.
  double rtol = 1e-10;
  double atol = 0;
  std::optional<int> digits;

  std::size_t threads = 1;
  std::size_t memory_limit = std::numeric_limits<std::size_t>::max();  // bytes of distances kept
  Monitor monitor;

  // The run stops before the first step beyond this height: above it, or for similarities below.
  // The tree then has the nodes made so far, and may be in several parts.
  std::optional<double> until{};

  // Pairs of items that touch. Two clusters then merge only if some of their members do, and
  // islands stay apart.
  std::optional<std::vector<std::pair<std::size_t, std::size_t>>> connectivity{};
};

}  // namespace multidendro
