// A program written against release 1, which has to keep compiling and giving the same tree.
#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "testing.hpp"

namespace testing {
namespace {

static_assert(std::is_base_of_v<std::invalid_argument, PairError>);
static_assert(std::is_base_of_v<std::bad_alloc, MemoryLimitError>);
static_assert(static_cast<int>(Method::flexible) == 9 && static_cast<int>(Metric::cosine) == 7);

TEST(the_defaults_of_release_1) {
  const Options o;
  CHECK(o.method == Method::complete && !o.similarity && !o.weighted && o.alpha == 1);
  CHECK(o.beta == -0.25 && !o.power && o.members.empty() && o.rtol == 1e-10 && o.atol == 0);
  CHECK(!o.digits && o.threads == 1 && o.memory_limit == SIZE_MAX && !o.monitor);
  CHECK(Table{}.metric == Metric::euclidean && Table{}.p == 2 && !std::string(version).empty());
}

TEST(the_fields_of_release_1_in_their_order) {
  const double points[] = {0, 2, 4, 7};
  const Monitor monitor = [](const char*, double) {};
  const Options options{Method::average, false, false,    1,      0, 2.0, {1, 1, 1, 1}, 0, 0,
                        std::nullopt,    2,     SIZE_MAX, monitor};
  const Tree tree = cluster_table(Table{points, 4, 1, Metric::minkowski, 1}, options);
  const Tree same{4, {0, 3, 5}, {0, 1, 2, 3, 4}, {1, 2}, {2, 5}, {2, 5}, {4, 5}, {8.0 / 3, 5}};
  CHECK(tree.leaves == same.leaves && tree.nodes() == 2 && tree.offsets == same.offsets);
  CHECK(tree.children == same.children && tree.step == same.step && tree.height == same.height);
  CHECK(tree.lower == same.lower && tree.upper == same.upper && tree.natural == same.natural);
}

}  // namespace
}  // namespace testing
