#pragma once

#include <cstdint>
#include <memory>

#if defined(__linux__)
#include <sys/mman.h>
#endif

#include "basics.hpp"

namespace multidendro::detail {

// Uninitialised memory on a cache line, or on huge pages if it is large.
class Buffer {
 public:
  static constexpr size_t huge_page = size_t{1} << 21;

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
#ifdef MADV_HUGEPAGE
    if (alignment == huge_page) madvise(start_, size, MADV_HUGEPAGE);
#endif
  }

  std::unique_ptr<unsigned char[]> memory_;
  void* start_ = nullptr;
  size_t size_ = 0;
};

}  // namespace multidendro::detail
