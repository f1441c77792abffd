// Any linkage but the flexible one, in rounds.
//
// A sweep lists the short pairs, and the loop merges on them as far as they reach. Another sweep
// folds the input into the far smaller matrix of the clusters that are left, which is treated in
// the same way, until rows can finish. A table is folded only once few clusters are left.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "../loop/tuning.hpp"
#include "../proximities/condensed.hpp"
#include "../rows/row_store.hpp"
#include "growth.hpp"
#include "list_store.hpp"
#include "sweeper.hpp"

namespace multidendro::detail {

struct Resources {
  Courier courier;  // for the sweeps over the input, if other machines are to make them
  // The memory limit is all that there is. So it may be used up, and what is unlikely to fit is
  // refused beforehand.
  bool limit_is_all = false;
};

// What rows usually take, as a share of the condensed matrix. No run exceeds all of it.
inline constexpr double usual_rows = 0.7;
// Up to this many nanoseconds a pair, measuring again is faster than storing and looking up.
inline constexpr size_t cheap_pair = 3;

class Rounds {
 public:
  Rounds(LeafDistances& input, const Options& options, Team& team, Resources resources)
      : options_(options),
        linkage_(make_linkage(options)),
        team_(team),
        resources_(std::move(resources)),
        input_(input),
        source_(input.source()),
        leaves_(&input),
        weights_(leaf_weights(options, input.count())),
        growth_(input.count()) {}

  ~Rounds() { input_.read_from(source_); }

  Tree run() {
    if (weights_.size() <= tuning_.folded_items && !resources_.courier) store_if_dear();
    while (tuning_.takes_rounds(options_, weights_.size()) && shrink()) {
    }
    if (weights_.size() > 1 || !leaves_->is_reviewed()) finish_on_rows();
    return std::move(growth_.tree);
  }

 private:
  struct Folded {
    Buffer memory;
    Condensed<double> matrix;
    LeafDistances leaves;

    Folded(Buffer values, size_t items, const Options& options)
        : memory(std::move(values)),
          matrix(memory.room<double>(0), items),
          leaves(matrix, options) {}
  };

  static double bytes_of(size_t items) { return 8 * static_cast<double>(pairs_of(items)); }

  double spare_memory() const {
    return static_cast<double>(options_.memory_limit) - (folded_ ? bytes_of(leaves_->count()) : 0);
  }

  void require_memory(double bytes) const {
    if (bytes <= spare_memory()) return;
    throw MemoryLimitError(static_cast<double>(options_.memory_limit) - spare_memory() + bytes);
  }

  Sweeper sweeper() const { return {*linkage_, team_, folded_ ? Courier() : resources_.courier}; }

  // Returns false, with nothing merged, if the clusters that are left would be too many to fold.
  bool shrink() {
    const Proximities& source = leaves_->source();
    const size_t n = source.items(), wanted = tuning_.wanted_pairs(source, n, options_.method);
    constexpr double bytes_a_pair = 72;  // listed with a margin, and then in two lists
    if (resources_.limit_is_all) require_memory(bytes_a_pair * static_cast<double>(wanted));
    Listing listing = sweeper().list_leaves(*leaves_, wanted, Tuning::most_pairs(wanted));
    const std::optional<TermRange> range = leaves_->term_range(weights_);
    const auto foldable = static_cast<size_t>(tuning_.worth_folding * static_cast<double>(n));
    const size_t enough = greater<size_t>(1, lesser(foldable, tuning_.most_folded(source)));
    const bool may_repeat = !source.is_stored() && n > tuning_.most_folded(source);
    if (!range || (!may_repeat && is_hopeless(listing, foldable))) {
      nearest_ = nearest_in(listing);
      return false;
    }

    Growth growth = growth_;
    Bundles bundles(weights_);
    const Blocks blocks(*linkage_, *leaves_, bundles, *range, team_.size());
    // One tight crowd can fill the lists of data that shrink well. Where rows would be out of most
    // people's reach, that is worth a second try.
    const size_t patience = n > 5 * tuning_.folded_items ? 2 : 1;
    bool was_excused = false;
    for (size_t poor = 0, asked = wanted;;) {
      const size_t before = bundles.size();
      const double least = listing.least;
      // A round that stops short of a huge tie says little of the data. The next one takes the tie.
      was_excused = !was_excused && !listing.pairs.empty() && listing.pairs.size() < asked;
      merge(std::move(listing), tuning_.budget(n), blocks, bundles, growth);
      if (may_repeat && bundles.size() == before) merge_huge_tie(least, blocks, bundles, growth);
      const double left = static_cast<double>(bundles.size()) / static_cast<double>(before);
      poor = left > tuning_.poor_round ? poor + !was_excused : 0;
      if (!may_repeat || bundles.size() <= enough || poor == patience) break;
      asked = tuning_.wanted_pairs(source, bundles.size(), options_.method);
      listing = sweeper().list_clusters(blocks, asked, Tuning::most_pairs(asked));
    }
    if (bundles.size() > foldable || bundles.size() == n) return false;

    growth_ = std::move(growth);
    weights_ = bundles.weights();
    if (bundles.size() > 1) fold(blocks);
    return true;
  }

  // Whether a round on these pairs is sure, or very likely, to leave too many clusters.
  bool is_hopeless(const Listing& listing, size_t foldable) const {
    const size_t n = leaves_->count();
    if (listing.count_lone(n, listing.limit) > foldable) return true;
    if (!is_centroid(*linkage_) || listing.pairs.empty() || foldable == n) return false;
    // The spread of centroids ends their round near half of the limit.
    const double reach = greater(listing.limit / 2, Window(leaves_->scale(), listing.least).end());
    return 3 * listing.count_lone(n, reach) > foldable;
  }

  // So that the sweep is not lost when the run goes on with rows.
  std::vector<Nearest> nearest_in(const Listing& listing) const {
    std::vector<Nearest> nearest(leaves_->count(),
                                 Nearest(greater(listing.limit, leaves_->floor())));
    for (const auto& [one, other, distance] : listing.pairs) {
      nearest[lesser(one, other)].offer({distance, greater(one, other)});
    }
    return nearest;
  }

  void merge(Listing listing, size_t budget, const Blocks& blocks, Bundles& bundles,
             Growth& growth) {
    if (listing.pairs.empty()) return;
    Clusters clusters(bundles.weights(), options_.weighted);
    ListStore store(*linkage_, blocks, bundles, clusters, std::move(listing), budget, team_);
    const Tree part =
        Agglomeration(store, clusters, leaves_->scale(), team_, growth.first_leaves).run();
    growth.graft(part, bundles.renumber());
  }

  // One step whose tied pairs are too many to list. Enough of them to connect the groups will do.
  void merge_huge_tie(double least, const Blocks& blocks, Bundles& bundles, Growth& growth) {
    const double end = Window(leaves_->scale(), least).end();
    Listing listing = sweeper().list(blocks, {end, 0, /*only_connects=*/true});
    // A list that overflowed may have missed the least pair, and then these are not all tied.
    if (listing.least < least) return merge_huge_tie(listing.least, blocks, bundles, growth);
    listing.limit = infinity;
    merge(std::move(listing), 0, blocks, bundles, growth);
  }

  void fold(const Blocks& blocks) {
    const size_t count = blocks.bundles().size();
    require_memory(bytes_of(count));
    Buffer values;
    sweeper().fold(blocks, 2 * bytes_of(count) <= spare_memory(),
                   values.room<double>(pairs_of(count)));
    folded_ = std::make_unique<Folded>(std::move(values), count, options_);
    leaves_ = &folded_->leaves;
  }

  void finish_on_rows() {
    if (resources_.limit_is_all) require_memory(usual_rows * bytes_of(leaves_->count()));
    store_if_dear();
    Clusters clusters(weights_, options_.weighted);
    const double limit = lesser(spare_memory(), 0x1p62) * (resources_.limit_is_all ? 0.95 : 1);
    RowStore store(*linkage_, *leaves_, clusters, team_, static_cast<size_t>(limit),
                   std::move(nearest_));
    growth_.graft(
        Agglomeration(store, clusters, leaves_->scale(), team_, growth_.first_leaves).run(),
        {nullptr, 0});
  }

  // Stored or not, the distances have the same bits, so here the machine may decide.
  void store_if_dear() {
    const size_t count = leaves_->count();
    const bool is_dear = leaves_->source().work(1) > cheap_pair;
    if (!resources_.limit_is_all || !is_dear || 2 * bytes_of(count) > spare_memory()) return;
    Buffer values;
    write_condensed(leaves_->source(), team_, values.room<double>(pairs_of(count)));
    folded_ = std::make_unique<Folded>(std::move(values), count, options_);
    leaves_->read_from(folded_->matrix);
  }

  const Tuning tuning_ = tuning;
  const Options& options_;
  std::unique_ptr<Linkage> linkage_;
  Team& team_;
  Resources resources_;
  LeafDistances& input_;
  const Proximities& source_;
  std::unique_ptr<Folded> folded_;
  LeafDistances* leaves_;  // the input, or the last folded matrix
  std::vector<double> weights_;
  std::vector<Nearest> nearest_;  // of those leaves, if a sweep has found them
  Growth growth_;
};

}  // namespace multidendro::detail
