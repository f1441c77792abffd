// The passes over all pairs of leaves, on this machine or through a courier.
#pragma once

#include <vector>

#include "errands.hpp"
#include "fold.hpp"
#include "near_pairs.hpp"
#include "short_pairs.hpp"

namespace multidendro::detail {

class Sweeper {
 public:
  Sweeper(const Linkage& linkage, Team& team, Courier courier)
      : linkage_(linkage), team_(team), courier_(std::move(courier)) {}

  // The first pass, which checks the input.
  Listing list_leaves(LeafDistances& leaves, size_t wanted, size_t most) const {
    const auto index =
        courier_ || leaves.repeats_rows() ? std::nullopt : index_of(leaves.source(), team_);
    const std::vector<Id> order = leaves.source().handy_order();
    for (double limit = guess_limit(leaves, leaves.count(), wanted, team_);; limit = infinity) {
      PairCollector collector({limit, most}, leaves.count(), team_.size());
      Census census;
      if (courier_) {
        census = send(request_for(Errand::list_leaves, {limit, most}), collector);
      } else if (index) {
        census = collect_near_pairs(*index, leaves, collector, team_);
      } else {
        const auto offer = [&](const Stretch& stretch, Worker& worker) {
          collector.offer(stretch, worker);
        };
        census = leaves.survey(team_, stage, {}, offer, order);
      }
      if (leaves.review(census, team_)) return list_leaves(leaves, wanted, most);
      Listing listing = collector.finish();
      if (listing.settle(wanted)) return listing;
    }
  }

  Listing list_clusters(const Blocks& blocks, size_t wanted, size_t most) const {
    for (double limit = guess_limit(blocks, blocks.bundles().size(), wanted, team_);;
         limit = infinity) {
      Listing listing = list(blocks, {limit, most});
      if (listing.settle(wanted)) return listing;
    }
  }

  Listing list(const Blocks& blocks, Wish wish) const {
    PairCollector collector(wish, blocks.bundles().size(), team_.size());
    if (courier_) {
      send(request_for(Errand::list_clusters, wish, &blocks), collector);
    } else {
      sweep_clusters(blocks, team_, stage, {}, [&](const Stretch& stretch, Worker& worker) {
        collector.offer(stretch, worker);
      });
    }
    return collector.finish();
  }

  // `has_room` is for a second matrix like the folded one, which makes a stored one faster to fold.
  void fold(const Blocks& blocks, bool has_room, double* folded) const {
    if (courier_) {
      courier_("folding", request_for(Errand::fold, {}, &blocks),
               [&](std::string_view reply) { take_fold(reply, blocks.bundles(), folded); });
    } else if (blocks.leaves().source().is_stored() && (has_room || !linkage_.sums())) {
      MatrixFold(blocks, linkage_.sums(), team_, folded).run();
    } else {
      sweep_clusters(blocks, team_, "folding", {}, [&](const Stretch& stretch, Worker&) {
        store_stretch(stretch, blocks.bundles().size(), folded);
      });
    }
  }

 private:
  static constexpr const char* stage = "short pairs";

  Census send(const std::string& request, PairCollector& collector) const {
    Census census;
    courier_(stage, request, [&](std::string_view reply) {
      census += take_listing(reply, collector, team_.caller());
    });
    return census;
  }

  const Linkage& linkage_;
  Team& team_;
  Courier courier_;
};

}  // namespace multidendro::detail
