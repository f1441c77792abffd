// Errors, failed allocations and cancellations: each must leave nothing behind.
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <new>
#include <thread>

#include "testing.hpp"

namespace {

std::atomic<long> live_allocations{0};
std::atomic<long> allocations_until_failure{-1};

}  // namespace

// Not inlined, or GCC takes the pairing of new with free for a mistake.
[[gnu::noinline]] void* operator new(std::size_t size) {
  void* memory = allocations_until_failure-- == 0 ? nullptr : std::malloc(size + 1);
  if (!memory) throw std::bad_alloc();
  ++live_allocations;
  return memory;
}

[[gnu::noinline]] void operator delete(void* memory) noexcept {
  if (memory) --live_allocations;
  std::free(memory);
}

void* operator new(std::size_t size, const std::nothrow_t&) noexcept {
  try {
    return operator new(size);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void* operator new[](std::size_t size) { return operator new(size); }
void operator delete[](void* memory) noexcept { operator delete(memory); }
void operator delete(void* memory, std::size_t) noexcept { operator delete(memory); }
void operator delete[](void* memory, std::size_t) noexcept { operator delete(memory); }

namespace testing {
namespace {

// A running std::thread holds an allocation, so this also notices a thread that was left behind.
template <class Action>
void check_nothing_is_left(Action action) {
  const long before = live_allocations;
  action();
  CHECK(live_allocations == before);
}

TEST(bad_input_throws) {
  const double undefined[] = {1, not_a_number, 2}, negative[] = {1, 2, -3}, huge[] = {1, 2, 1e200};
  try {
    cluster_condensed(undefined, 3);
    CHECK(false);
  } catch (const PairError& error) {
    CHECK(error.first == 0 && error.second == 2);
  }
  CHECK(throws<PairError>([&] { cluster_condensed(negative, 3, with(Method::ward_d)); }));
  CHECK(throws<std::range_error>([&] { cluster_condensed(huge, 3, with(Method::ward_d2)); }));
  CHECK(throws<std::invalid_argument>([&] { cluster_condensed(huge, 0); }));
  CHECK(
      throws<std::invalid_argument>([&] { cluster_condensed(huge, 3, with(Method::average, 0)); }));
}

TEST(the_memory_limit_holds) {
  const std::vector<double> cells = ratings(500 * 3, 1000);
  Options options = with(Method::average, 2);
  options.memory_limit = 50'000;
  check_nothing_is_left([&] {
    CHECK(throws<MemoryLimitError>([&] { cluster_table({cells.data(), 500, 3}, options); }));
  });
}

TEST(a_failed_allocation_leaks_nothing) {
  const std::vector<double> cells = ratings(1000 * 3, 12);
  for (const Method method : {Method::single, Method::flexible, Method::average, Method::ward_d2}) {
    const Options options = with(method, 3);
    const NumberTable table(cells.data(), 1000, 3, Metric::euclidean, 2);
    bool failed = true;
    long tries = 0;
    for (long nth = 0; failed; nth += 1 + nth / 3, ++tries) {
      check_nothing_is_left([&] {
        allocations_until_failure = nth;
        failed = throws<std::bad_alloc>([&] { Run(table, options).cluster(many_rounds()); });
        failed = allocations_until_failure.exchange(-1) < 0 || failed;
      });
    }
    CHECK(tries > 10);
  }
}

// Takes long enough over every read that each stage is reported.
class SlowTable final : public Proximities {
 public:
  explicit SlowTable(const NumberTable& table) : Proximities(table.items(), 1000), table_(table) {}

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const override {
    std::this_thread::sleep_for(std::chrono::milliseconds(40));
    worker.worked(40'000'000);
    table_.read(rows, columns, out, worker);
  }

 private:
  const NumberTable& table_;
};

TEST(a_cancellation_leaks_nothing) {
  struct Stop {};
  const std::vector<double> cells = ratings(1500 * 2, 40);
  const std::pair<Method, const char*> stages[] = {
      {Method::single, "spanning tree"},        {Method::single, "intervals"},
      {Method::flexible, "nearest neighbours"}, {Method::flexible, "merging"},
      {Method::average, "short pairs"},         {Method::average, "merging"}};
  for (const auto& [method, stage] : stages) {
    const NumberTable table(cells.data(), method == Method::single ? 1500 : 300, 2,
                            Metric::manhattan, 2);
    const SlowTable slow(table);
    Options options = with(method, 3);
    options.monitor = [wanted = stage](const char* current, double) {
      if (std::strcmp(current, wanted) == 0) throw Stop{};
    };
    check_nothing_is_left(
        [&] { CHECK(throws<Stop>([&] { Run(slow, options).cluster(many_rounds()); })); });
  }
}

}  // namespace
}  // namespace testing
