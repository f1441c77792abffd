// Any linkage but the single one, by whichever ways `Costs` chooses.
//
// In a round, a pass lists the short pairs, and the loop merges on them as far as they reach. A
// fold turns the input into the far smaller matrix of the clusters that are left, which is treated
// in the same way, until rows or centroids can finish.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "../centroids/centroid_store.hpp"
#include "../centroids/near_centroid_store.hpp"
#include "../loop/agglomerate.hpp"
#include "../loop/costs.hpp"
#include "../proximities/condensed.hpp"
#include "../rows/row_store.hpp"
#include "growing_tree.hpp"
#include "list_store.hpp"
#include "situation.hpp"
#include "sweeper.hpp"

namespace multidendro::detail {

class Rounds {
 public:
  Rounds(LeafDistances& input, const Options& options, Team& team, const Setup& setup, Ties& ties)
      : options_(options),
        setup_(setup),
        costs_(setup.costs),
        linkage_(make_linkage(options)),
        team_(team),
        ties_(ties),
        input_(input),
        source_(input.source()),
        leaves_(&input),
        weights_(leaf_weights(options, input.count())),
        grown_(ties.are_broken() ? ties.ranks : first_ids(input.count())) {}

  ~Rounds() { input_.read_from(source_); }

  Tree run() {
    if (is_plain_mean_or_largest(options_) && weights_.size() > 1) {
      if (const auto fill = input_.furthest_fill(team_))
        return finish_on_list(*fill), std::move(grown_.tree);
    }
    Situation now = situation_of(source_, options_, costs_);
    if (costs_.stores_first(now) && !setup_.send) store_if_dear();
    if (now.has_index && !setup_.send) put_neighbours_together();
    while (weights_.size() > 1 && finish_or_fold(now)) {
      now = situation_of(leaves_->source(), options_, costs_);
    }
    return std::move(grown_.tree);
  }

 private:
  static constexpr double bytes_a_pair = 72;  // listed with a margin, and then in two lists

  struct Folded {
    Buffer memory;
    Condensed<double> matrix;
    LeafDistances leaves;

    Folded(Buffer values, size_t items, const Options& options)
        : memory(std::move(values)),
          matrix(memory.room<double>(0), items),
          leaves(matrix, options) {}
  };

  double spare_memory() const {
    return static_cast<double>(options_.memory_limit) -
           (folded_ ? Costs::bytes(leaves_->count()) : 0);
  }

  void require_memory(double bytes) const {
    if (bytes <= spare_memory()) return;
    throw MemoryLimitError(static_cast<double>(options_.memory_limit) - spare_memory() + bytes);
  }

  Sweeper sweeper(const Situation& now) const {
    return {*linkage_, costs_, now, team_, folded_ ? SendSweep() : setup_.send};
  }

  // Returns whether it has folded.
  bool finish_or_fold(Situation now) {
    Way way = costs_.choose(now);
    if (way == Way::rows) return finish_on_rows({}), false;
    if (way == Way::centroids) return finish_on_centroids(nullptr), false;

    size_t wanted = costs_.wanted_pairs(now);
    // A round on centroids ends near half its limit.
    const double reach = leaves_->scale().reach();
    const double cap = rung_above(is_centroid(options_.method) ? greater(reach, 3 * reach) : reach);
    Listing listing = sweeper(now).list_leaves(*leaves_, wanted, cap, [&](double pairs) {
      if (setup_.limit_is_all) require_memory(bytes_a_pair * pairs);
    });
    const std::optional<TermRange> range = leaves_->term_range(weights_);
    const Situation expected =
        now.after_round(expected_clusters(listing, now), listing.share_of(wanted));
    const bool may_end = cap < infinity && listing.limit == cap;
    if (!range || (!may_end && costs_.choose(expected) == Way::rows))
      return finish_on_rows(nearest_in(listing)), false;

    GrowingTree grown = grown_;
    LeafSets sets(weights_);
    const Situation first = now;
    std::optional<Centres> centres;
    std::optional<Blocks> blocks;
    for (;;) {
      const bool is_coarse = first.has_screens &&
                             square_beyond(listing.limit, *leaves_) >=
                                 costs_.finest_screened * with_screen(source_)->scale_of_squares();
      now.has_centres = first.has_centres && is_coarse;
      now.screens_blocks = first.screens_blocks && is_coarse;
      if (!now.has_centres) centres.reset();
      if (now.has_centres && !centres)
        centres.emplace(*with_screen(source_), sets, now.is_ward, team_);
      blocks.emplace(*linkage_, *leaves_, sets, *range, team_.size(),
                     centres ? &*centres : nullptr);
      const double least = listing.least;
      double listed = listing.share_of(wanted);
      double next = merge(std::move(listing), costs_.looked_up * Costs::pairs(now.leaves), *blocks,
                          sets, grown);
      const auto left = [&] { return static_cast<double>(sets.size()); };
      const auto is_over = [&] { return leaves_->scale().is_beyond(next); };
      if (!is_over() && left() == now.clusters &&
          costs_.choose(now.after_round(left(), listed)) == Way::round) {
        next = merge_huge_tie(least, now, *blocks, sets, grown);
        listed = 1;
      }
      if (is_over()) return grown_ = std::move(grown), false;
      now = now.after_round(left(), listed);
      way = sets.size() == 1 ? Way::fold : costs_.choose(now);
      if (way != Way::round) break;
      listing = sweeper(now).list_clusters(*blocks, wanted = costs_.wanted_pairs(now), cap);
    }
    if (way == Way::rows) return finish_on_rows({}), false;
    grown_ = std::move(grown);
    weights_ = sets.weights();
    if (way == Way::centroids) return finish_on_centroids(&sets), false;
    if (sets.size() > 1) fold(*blocks, now);
    return true;
  }

  // Those in no pair within the round's reach stay, and of the others the usual share.
  double expected_clusters(const Listing& listing, const Situation& now) const {
    double reach = listing.limit;
    if (is_centroid(options_.method) && !listing.pairs.empty()) {
      reach = greater(reach / 2, Window(leaves_->scale(), listing.least).end());
    }
    const auto lone = static_cast<double>(listing.count_lone(now.leaves, reach));
    return lone + (now.clusters - lone) * now.left;
  }

  // So that the pass is not lost when the run goes on with rows.
  std::vector<Nearest> nearest_in(const Listing& listing) const {
    std::vector<Nearest> nearest(leaves_->count(),
                                 Nearest(greater(listing.limit, leaves_->floor())));
    for (const auto& [one, other, distance] : listing.pairs) {
      nearest[lesser(one, other)].offer({distance, greater(one, other)});
    }
    return nearest;
  }

  Merges run_loop(Store&& store, Clusters& clusters, const GrowingTree& grown) {
    return agglomerate(store, clusters, leaves_->scale(), team_, grown.places, ties_);
  }

  // Returns `Merges::next`.
  double merge(Listing listing, double budget, const Blocks& blocks, LeafSets& sets,
               GrowingTree& grown) {
    if (listing.pairs.empty()) return listing.limit;
    Clusters clusters(sets.weights(), options_.weighted);
    const Merges made = run_loop(ListStore(*linkage_, blocks, sets, clusters, std::move(listing),
                                           static_cast<size_t>(budget), team_),
                                 clusters, grown);
    grown.graft(made.tree, sets.renumber());
    if (blocks.centres()) blocks.centres()->renew(team_);
    return made.next;
  }

  // The tied pairs are too many to list, and enough of them to connect the groups will do: to merge
  // those at once, or to look for the pairs within each.
  double merge_huge_tie(double least, const Situation& now, const Blocks& blocks, LeafSets& sets,
                        GrowingTree& grown) {
    const double end = Window(leaves_->scale(), least).end();
    Listing listing = sweeper(now).list(blocks, {end, 0, /*only_connects=*/true});
    // A list that overflowed may have missed the least pair, and then these are not all tied.
    if (listing.least < least) return merge_huge_tie(listing.least, now, blocks, sets, grown);
    listing.only_connects = ties_.are_broken();
    if (!ties_.are_broken()) listing.limit = infinity;
    return merge(std::move(listing), ties_.are_broken() ? 0x1p62 : 0, blocks, sets, grown);
  }

  void fold(const Blocks& blocks, const Situation& now) {
    const size_t count = blocks.sets().size();
    require_memory(Costs::bytes(count));
    Buffer values;
    sweeper(now).fold(blocks, 2 * Costs::bytes(count) <= spare_memory(),
                      values.room<double>(pairs_of(count)));
    folded_ = std::make_unique<Folded>(std::move(values), count, options_);
    leaves_ = &folded_->leaves;
  }

  // One round on all the listed pairs gets as far as `fill`, and there all that is left is tied.
  void finish_on_list(double fill) {
    const size_t count = as_list(source_)->count();
    if (setup_.limit_is_all) require_memory(bytes_a_pair * static_cast<double>(count));
    PairCollector collector({fill, count}, weights_.size(), team_.size());
    input_.survey_near(fill, team_, [&](const Stretch& stretch, Worker& worker) {
      collector.offer(stretch, worker);
    });
    Listing listing = collector.finish();
    listing.is_whole = true;
    LeafSets sets(weights_);
    const Blocks unread(*linkage_, input_, sets, {}, 0);
    const double next = merge(std::move(listing), 0x1p62, unread, sets, grown_);
    if (sets.size() == 1 || input_.scale().is_beyond(next)) return;
    ties_.were_met |= sets.size() > 2;
    grown_.join_all(input_.scale(), next, ties_.are_broken());
  }

  void finish_on_rows(std::vector<Nearest> known) {
    if (setup_.limit_is_all) require_memory(costs_.usual_rows * Costs::bytes(leaves_->count()));
    store_if_dear();
    Clusters clusters(weights_, options_.weighted);
    const double limit = lesser(spare_memory(), 0x1p62) * (setup_.limit_is_all ? 0.95 : 1);
    grown_.graft(run_loop(RowStore(*linkage_, *leaves_, clusters, team_, static_cast<size_t>(limit),
                                   std::move(known)),
                          clusters, grown_)
                     .tree);
  }

  // Of those sets of rows, or of the rows themselves.
  void finish_on_centroids(const LeafSets* sets) {
    const auto& table = static_cast<const NumberTable&>(source_);
    const bool is_indexed = index_of(table, costs_, team_).has_value();
    Clusters clusters(weights_, options_.weighted);
    LiveCentroids live(table, sets, is_ward(options_.method), clusters, costs_, team_);
    const Merges made =
        is_indexed ? run_loop(NearCentroidStore(live, !ties_.are_broken(), clusters, team_),
                              clusters, grown_)
                   : run_loop(CentroidStore(live, clusters, team_), clusters, grown_);
    grown_.graft(made.tree);
  }

  // Their lists then share the cache. Like any order of the rows, this changes no bit.
  void put_neighbours_together() {
    const auto& table = static_cast<const NumberTable&>(source_);
    const auto coordinate = [&](Id row, size_t k) { return table.row(row)[k]; };
    const std::vector<Id> order = spatial_order(table.items(), table.width(), coordinate, &team_);
    const std::vector<double> weights = std::exchange(weights_, {});
    for (const Id row : order) weights_.push_back(weights[row]);
    grown_.graft({}, order);
    input_.read_from(sorted_.emplace(table, order));
  }

  // Stored or not, the distances have the same bits, so here the machine may decide.
  void store_if_dear() {
    const size_t count = leaves_->count();
    const bool is_dear = static_cast<double>(leaves_->source().work(1)) > costs_.cheap_pair;
    if (!setup_.limit_is_all || !is_dear || 2 * Costs::bytes(count) > spare_memory()) return;
    Buffer values;
    write_condensed(leaves_->source(), team_, values.room<double>(pairs_of(count)));
    folded_ = std::make_unique<Folded>(std::move(values), count, options_);
    leaves_->read_from(folded_->matrix);
  }

  const Options& options_;
  const Setup& setup_;
  const Costs& costs_;
  std::unique_ptr<Linkage> linkage_;
  Team& team_;
  Ties& ties_;
  LeafDistances& input_;
  const Proximities& source_;
  std::optional<NumberTable> sorted_;
  std::unique_ptr<Folded> folded_;
  LeafDistances* leaves_;  // the input, or the last folded matrix
  std::vector<double> weights_;
  GrowingTree grown_;
};

}  // namespace multidendro::detail
