// Clusters the points 0, 2, 4 and 7, of which the first three tie.
#include <cstddef>
#include <cstdio>
#include <exception>

#include <multidendro/multidendro.hpp>

int main() {
  const double points[] = {0, 2, 4, 7};
  multidendro::Options options;
  options.method = multidendro::Method::average;
  try {
    const multidendro::Tree tree = multidendro::cluster_table({points, 4, 1}, options);
    for (std::size_t node = 0; node < tree.nodes(); ++node) {
      const auto children = static_cast<int>(tree.offsets[node + 1] - tree.offsets[node]);
      std::printf("%d children on [%g, %g]\n", children, tree.lower[node], tree.upper[node]);
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
