// The paper's rule: each connected group of tied clusters becomes one node.
#pragma once

#include <vector>

#include "links.hpp"
#include "row_queue.hpp"

namespace multidendro::detail {

class AllTied {
 public:
  AllTied(RowQueue& queue, const Store& store, const Clusters& clusters, const WorkingScale& scale,
          const std::vector<Id>& places)
      : queue_(queue), store_(store), clusters_(clusters), scale_(scale), links_(places) {}

  Window next_window() { return {scale_, queue_.smallest()}; }

  Groups take(const Window& window) {
    const auto crowded = queue_.take_ties(window, [&](Id a, Id b) {
      links_.expect(a), links_.expect(b);
      links_.link(a, b);
    });
    const double end = crowded.empty() ? 0 : window.end();
    queue_.for_each_row(crowded, [&](Id row, Worker& worker) { link_by_scan(row, end, worker); });
    return links_.close();
  }

 private:
  // A row that turns out to have no tie gets a new list.
  void link_by_scan(Id row, double end, Worker& worker) {
    if (links_.count() + 1 == clusters_.count()) return;
    Nearest fresh;
    Id root = row;
    bool tied = false;
    store_.scan(row, Store::Pairs::own, worker, [&](const double* values, Ids ids) {
      for_each_below(
          values, ids.size(), [end] { return end; },
          [&](size_t at) {
            root = links_.link(root, ids[at]);
            tied = true;
          });
      if (!tied) fresh.offer(values, ids);
      return tied ? end : greater(end, fresh.limit());
    });
    queue_.nearest(row) = fresh;
  }

  RowQueue& queue_;
  const Store& store_;
  const Clusters& clusters_;
  const WorkingScale& scale_;
  Links links_;
};

}  // namespace multidendro::detail
