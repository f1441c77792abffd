// A priority queue that keeps only its smallest entries in a heap, which then stays in the cache.
#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "../base/basics.hpp"

namespace multidendro::detail {

class BoundQueue {
 public:
  using Entry = std::pair<double, Id>;

  bool empty() const { return heap_.empty() && later_.empty(); }

  void push(Entry entry) {
    if (!(entry < divide_)) return later_.push_back(entry);
    heap_.push_back(entry);
    std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
  }

  Entry top() {
    if (heap_.empty()) refill();
    return heap_.front();
  }

  // Shows the entries that will probably come next.
  template <class Visit>
  void peek(Visit visit) const {
    for (size_t at = 0; at < lesser<size_t>(heap_.size(), 3); ++at) visit(heap_[at].second);
  }

  // After a look at the top.
  void pop() {
    std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
    heap_.pop_back();
  }

 private:
  void refill() {
    const size_t count = lesser(later_.size(), 4096 + later_.size() / 32);
    const auto first = later_.end() - static_cast<std::ptrdiff_t>(count);
    std::nth_element(later_.begin(), first, later_.end(), std::greater<>());
    divide_ = count < later_.size() ? *first : Entry{infinity, 0};
    heap_.assign(first, later_.end());
    later_.erase(first, later_.end());
    std::make_heap(heap_.begin(), heap_.end(), std::greater<>());
  }

  std::vector<Entry> heap_, later_;
  Entry divide_{-infinity, 0};  // none in the heap is above this, and none of the later ones below
};

}  // namespace multidendro::detail
