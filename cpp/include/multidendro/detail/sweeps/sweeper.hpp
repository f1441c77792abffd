// The passes over all pairs of leaves, on this machine or on others.
#pragma once

#include <vector>

#include "fold.hpp"
#include "near_pairs.hpp"
#include "remote_sweeps.hpp"
#include "short_pairs.hpp"

namespace multidendro::detail {

class Sweeper {
 public:
  Sweeper(const Linkage& linkage, const Costs& costs, Team& team, SendSweep send)
      : linkage_(linkage), costs_(costs), team_(team), send_(std::move(send)) {}

  // The first pass, which checks the input.
  Listing list_leaves(LeafDistances& leaves, size_t wanted) const {
    const size_t most = 2 * wanted;
    const auto index =
        send_ || leaves.repeats_rows() ? std::nullopt : index_of(leaves.source(), costs_, team_);
    const std::vector<Id> order = leaves.source().handy_order();
    for (double limit = guess_limit(leaves, leaves.count(), wanted, team_);; limit = infinity) {
      PairCollector collector({limit, most}, leaves.count(), team_.size());
      Census census;
      if (send_) {
        census = list_remotely(request_for(RemoteSweep::list_leaves, {limit, most}), collector);
      } else if (index) {
        census = collect_near_pairs(*index, leaves, collector, team_);
      } else {
        const auto offer = [&](const Stretch& stretch, Worker& worker) {
          collector.offer(stretch, worker);
        };
        census = leaves.survey(team_, stage, {}, offer, order);
      }
      if (can_be_indexed(leaves.source())) set_typical_from_columns(leaves.source(), census);
      if (leaves.review(census, team_)) return list_leaves(leaves, wanted);
      Listing listing = collector.finish();
      if (listing.settle(wanted)) return listing;
    }
  }

  Listing list_clusters(const Blocks& blocks, size_t wanted) const {
    for (double limit = guess_limit(blocks, blocks.sets().size(), wanted, team_);;
         limit = infinity) {
      Listing listing = list(blocks, {limit, 2 * wanted});
      if (listing.settle(wanted)) return listing;
    }
  }

  Listing list(const Blocks& blocks, PairQuery query) const {
    PairCollector collector(query, blocks.sets().size(), team_.size());
    if (send_) {
      list_remotely(request_for(RemoteSweep::list_clusters, query, &blocks), collector);
    } else {
      sweep_clusters(blocks, team_, stage, {}, [&](const Stretch& stretch, Worker& worker) {
        collector.offer(stretch, worker);
      });
    }
    return collector.finish();
  }

  // `has_room` is for a second matrix like the folded one, which makes a stored one faster to fold.
  void fold(const Blocks& blocks, bool has_room, double* folded) const {
    if (send_) {
      send_("folding", request_for(RemoteSweep::fold, {}, &blocks),
            [&](std::string_view reply) { take_fold(reply, blocks.sets(), folded); });
    } else if (blocks.leaves().source().is_stored() && (has_room || !linkage_.sums())) {
      MatrixFold(blocks, linkage_.sums(), team_, folded).run();
    } else {
      sweep_clusters(blocks, team_, "folding", {}, [&](const Stretch& stretch, Worker&) {
        store_stretch(stretch, blocks.sets().size(), folded);
      });
    }
  }

 private:
  static constexpr const char* stage = "short pairs";

  Census list_remotely(const std::string& request, PairCollector& collector) const {
    Census census;
    send_(stage, request, [&](std::string_view reply) {
      census += take_listing(reply, collector, team_.caller());
    });
    return census;
  }

  const Linkage& linkage_;
  const Costs& costs_;
  Team& team_;
  SendSweep send_;
};

}  // namespace multidendro::detail
