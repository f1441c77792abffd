// Just enough of a test harness for the engine to be tested with nothing but a compiler.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <multidendro/detail/pair_group/data_order.hpp>
#include <multidendro/detail/proximities/aligned_table.hpp>
#include <multidendro/detail/proximities/resampled_angles.hpp>
#include <multidendro/detail/proximities/selection.hpp>
#include <multidendro/detail/proximities/sparse_table.hpp>
#include <multidendro/detail/trees/cophenetic.hpp>
#include <multidendro/detail/trees/optimal_order.hpp>
#include <multidendro/detail/trees/silhouettes.hpp>
#include <multidendro/multidendro.hpp>

namespace testing {

using namespace multidendro;
using namespace multidendro::detail;

inline std::vector<std::pair<const char*, void (*)()>>& tests() {
  static std::vector<std::pair<const char*, void (*)()>> all;
  return all;
}

#define TEST(name)                                                                  \
  void name();                                                                      \
  const bool name##_is_listed = (testing::tests().emplace_back(#name, name), true); \
  void name()

#define CHECK(condition) \
  if (!(condition)) throw std::logic_error("line " + std::to_string(__LINE__) + ": " #condition)

template <class Error, class Action>
bool throws(Action action) {
  try {
    action();
  } catch (const Error&) {
    return true;
  }
  return false;
}

// The same numbers on every platform, which <random>'s distributions do not promise.
inline std::vector<double> ratings(size_t count, unsigned levels, double unit = 0.1) {
  std::vector<double> cells(count);
  std::uint64_t state = count + levels;
  for (double& cell : cells) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    cell = unit * static_cast<double>((state >> 33) % levels);
  }
  return cells;
}

inline Options with(Method method, size_t threads = 1) {
  Options options;
  options.method = method;
  options.threads = threads;
  options.alpha = 1.3;
  options.power = -2.5;
  return options;
}

// Even a few items go through many rounds.
inline Setup many_rounds() {
  Setup setup;
  setup.costs.short_pair = setup.costs.free_bytes = 0;
  setup.costs.row_pair = 100;
  setup.costs.pairs_an_item = 3;
  setup.costs.looked_up = 2;
  return setup;
}

inline Setup on_rows() {
  Setup setup;
  setup.costs.short_pair = infinity;
  setup.costs.least_centroids = SIZE_MAX;
  return setup;
}

inline Setup on_centroids(double most_opened) {
  Setup setup;
  setup.costs.least_centroids = 0;
  setup.costs.most_opened = most_opened;
  return setup;
}

inline constexpr Method all_methods[] = {
    Method::single, Method::complete, Method::average, Method::centroid,  Method::centroid_d2,
    Method::ward_d, Method::ward_d2,  Method::energy,  Method::versatile, Method::flexible};

}  // namespace testing
