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
  Sweeper(const Linkage& linkage, const Costs& costs, const Situation& now, Team& team,
          SendSweep send)
      : linkage_(linkage), costs_(costs), now_(now), team_(team), send_(std::move(send)) {}

  // The first pass, which checks the input. It lists no pair from `cap` on, and first tells
  // `expect` how many it will.
  template <class Expect>
  Listing list_leaves(LeafDistances& leaves, size_t wanted, double cap, Expect expect) const {
    const size_t most = 2 * wanted;
    const Proximities& source = leaves.source();
    const Guess guess = guess_limit(leaves, leaves.count(), wanted, cap, team_);
    expect(guess.pairs);
    const auto index = leaves.repeats_rows() ? std::nullopt : index_of(source, costs_, team_);
    // Whether it finds its short pairs or not, the census has to be the same.
    const auto bounds = costs_.is_small(source.items()) ? std::nullopt : source.bounds();
    for (double limit = guess.limit;; limit = cap) {
      PairCollector collector({limit, most}, leaves.count(), team_.size());
      const auto offer = [&](const Stretch& stretch, Worker& worker) {
        collector.offer(stretch, worker);
      };
      Census census;
      if (index) {
        census = collect_near_pairs(*index, leaves, collector, team_);
      } else if (!bounds || !leaves.survey_near(limit, team_, offer)) {
        census = send_ ? list_remotely(request_for(RemoteSweep::list_leaves,
                                                   {limit, most, false, now_.has_screens}),
                                       collector)
                       : collect_leaves(leaves, now_.has_screens, collector, team_);
      }
      if (can_be_indexed(source)) set_typical_from_columns(source, census);
      if (leaves.review(bounds.value_or(census), team_))
        return list_leaves(leaves, wanted, cap, expect);
      Listing listing = collector.finish();
      if (listing.settle(wanted, cap)) return listing;
    }
  }

  Listing list_clusters(const Blocks& blocks, size_t wanted, double cap) const {
    for (double limit = guess_limit(blocks, blocks.sets().size(), wanted, cap, team_).limit;;
         limit = cap) {
      Listing listing = list(blocks, {limit, 2 * wanted});
      if (listing.settle(wanted, cap)) return listing;
    }
  }

  Listing list(const Blocks& blocks, PairQuery query) const {
    query.has_screens = now_.screens_blocks;
    PairCollector collector(query, blocks.sets().size(), team_.size());
    if (now_.has_index) {
      collect_near_clusters(blocks, collector, team_);
    } else if (send_) {
      list_remotely(request_for(RemoteSweep::list_clusters, query, &blocks), collector);
    } else {
      collect_clusters(blocks, now_.screens_blocks, collector, team_);
    }
    return collector.finish();
  }

  // `has_room` is for a second matrix like the folded one, which makes a stored one faster to fold.
  void fold(const Blocks& blocks, bool has_room, double* folded) const {
    if (send_) {
      send_("folding",
            request_for(RemoteSweep::fold, {infinity, 0, false, now_.screens_blocks}, &blocks),
            [&](std::string_view reply) { take_fold(reply, blocks.sets(), folded); });
    } else if (blocks.leaves().source().is_stored() && (has_room || !linkage_.sums())) {
      MatrixFold(blocks, linkage_.sums(), team_, folded).run();
    } else {
      sweep_clusters(blocks, now_.screens_blocks, infinity, team_, "folding", {},
                     [&](const Stretch& stretch, Worker&) {
                       store_stretch(stretch, blocks.sets().size(), folded);
                     });
    }
  }

 private:
  Census list_remotely(const std::string& request, PairCollector& collector) const {
    Census census;
    send_("short pairs", request, [&](std::string_view reply) {
      census += take_listing(reply, collector, team_.caller());
    });
    return census;
  }

  const Linkage& linkage_;
  const Costs& costs_;
  const Situation& now_;
  Team& team_;
  SendSweep send_;
};

}  // namespace multidendro::detail
