#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

#include "basics.hpp"

namespace multidendro::detail {

inline constexpr size_t huge_page = size_t{1} << 21;

// Without them, much of the time of a look-up in a large array goes to finding its page.
inline void ask_for_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] size_t size) {
#ifdef MADV_HUGEPAGE
  if (size >= 2 * huge_page && std::align(huge_page, huge_page, start, size))
    madvise(start, size, MADV_HUGEPAGE);
#endif
}

// An array that is read at random.
template <class T>
std::vector<T> on_huge_pages(size_t count, size_t room = 0) {
  std::vector<T> values;
  values.reserve(greater(count, room));
  ask_for_huge_pages(values.data(), values.capacity() * sizeof(T));
  values.resize(count);
  return values;
}

// Uninitialised memory on a cache line, or on huge pages if it is large.
class Buffer {
 public:
  // Room for `count` values. What the buffer held is lost if it has to grow.
  template <class T>
  T* room(size_t count) {
    if (count * sizeof(T) > size_ || !start_) grow(count * sizeof(T));
    return static_cast<T*>(start_);
  }

 private:
  void grow(size_t size) {
    const size_t alignment = size >= 2 * huge_page ? huge_page : 64;
    size_t space = size + alignment;
    memory_.reset(new unsigned char[space]);
    start_ = memory_.get();
    size_ = size;
    std::align(alignment, size, start_, space);
    ask_for_huge_pages(start_, size);
  }

  std::unique_ptr<unsigned char[]> memory_;
  void* start_ = nullptr;
  size_t size_ = 0;
};

}  // namespace multidendro::detail
