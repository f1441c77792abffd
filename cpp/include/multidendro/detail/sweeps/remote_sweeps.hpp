// Sweeps in parts, for other machines: what they are asked and what they answer, as bytes.
#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "../base/require.hpp"
#include "../single/single.hpp"
#include "fold.hpp"
#include "setup.hpp"
#include "short_pairs.hpp"

namespace multidendro::detail {

class Packet {
 public:
  std::string bytes;

  template <class T>
  void put(const T* values, size_t count) {
    if (count > 0) bytes.append(reinterpret_cast<const char*>(values), count * sizeof(T));
  }

  template <class T>
  void put(const T& value) {
    put(&value, 1);
  }

  template <class T>
  void put(const std::vector<T>& values) {
    put(values.size());
    put(values.data(), values.size());
  }
};

class PacketReader {
 public:
  explicit PacketReader(std::string_view bytes) : rest_(bytes) {}

  template <class T>
  void get(T* values, size_t count) {
    require(count <= rest_.size() / sizeof(T), "a message between machines was cut short");
    if (count > 0) std::memcpy(values, rest_.data(), count * sizeof(T));
    rest_.remove_prefix(count * sizeof(T));
  }

  template <class T>
  T get() {
    T value{};
    get(&value, 1);
    return value;
  }

  template <class T>
  std::vector<T> get_vector() {
    std::vector<T> values(lesser(get<size_t>(), rest_.size()));
    get(values.data(), values.size());
    return values;
  }

 private:
  std::string_view rest_;
};

enum class RemoteSweep { list_leaves, list_clusters, fold, span, widest };

inline std::string request_for(RemoteSweep sweep, PairQuery query, const Blocks* blocks = nullptr) {
  Packet packet;
  packet.put(sweep);
  packet.put(query);
  if (!blocks) return packet.bytes;
  packet.put(blocks->centres() != nullptr);
  packet.put(blocks->range());
  packet.put(blocks->sets().leaf_weights);
  packet.put(blocks->sets().size());
  for (const LeafSet& set : blocks->sets().all) {
    packet.put(set.leaves);
    packet.put(set.side);
  }
  return packet.bytes;
}

inline std::string reply_of(const Listing& listing, Census census) {
  Packet packet;
  packet.put(census);
  packet.put(listing.pairs);
  packet.put(listing.limit);
  packet.put(listing.is_capped);
  packet.put(listing.least);
  return packet.bytes;
}

inline Census take_listing(std::string_view reply, PairCollector& collector, const Worker& worker) {
  PacketReader reader(reply);
  const auto census = reader.get<Census>();
  collector.add(Listing{reader.get_vector<ShortPair>(), reader.get<double>(), reader.get<bool>(),
                        reader.get<double>()},
                worker);
  return census;
}

inline std::string bytes_of(const Forest& forest) {
  Packet packet;
  packet.put(forest.parent);
  packet.put(forest.height);
  packet.put(forest.census);
  return std::move(packet.bytes);
}

inline Forest take_forest(PacketReader& reader) {
  Forest forest(0);
  forest.parent = reader.get_vector<Id>();
  forest.height = reader.get_vector<double>();
  forest.census = reader.get<Census>();
  return forest;
}

// Calls visit(row) for each row of the folded matrix that belongs to the part.
template <class Visit>
void for_each_row_of(Part part, const LeafSets& sets, Visit visit) {
  const std::vector<Id> starts = bands_of(sets);
  for (size_t band = part.index; band + 1 < starts.size(); band += part.count) {
    for (size_t row = starts[band]; row < starts[band + 1]; ++row) visit(row);
  }
}

inline std::string fold_part(const Blocks& blocks, bool has_screens, Team& team, Part part) {
  const size_t count = blocks.sets().size();
  std::vector<std::vector<double>> rows(count);
  for_each_row_of(part, blocks.sets(), [&](size_t row) { rows[row].resize(count - row - 1); });
  sweep_clusters(blocks, has_screens, infinity, team, "folding", part,
                 [&](const Stretch& stretch, Worker&) {
                   std::copy_n(stretch.values, stretch.columns.size(),
                               &rows[stretch.row][stretch.columns[0] - stretch.row - 1]);
                 });
  Packet packet;
  packet.put(part);
  for (const auto& row : rows) packet.put(row.data(), row.size());
  return std::move(packet.bytes);
}

inline void take_fold(std::string_view reply, const LeafSets& sets, double* folded) {
  PacketReader reader(reply);
  for_each_row_of(reader.get<Part>(), sets, [&](size_t row) {
    reader.get(folded + (row_origin(sets.size(), row) + row + 1), sets.size() - row - 1);
  });
}

// The passes that list short pairs, here or there.
inline Census collect_leaves(const LeafDistances& leaves, bool has_screens,
                             PairCollector& collector, Team& team, Part part = {}) {
  const auto offer = [&](const Stretch& stretch, Worker& worker) {
    collector.offer(stretch, worker);
  };
  if (!has_screens)
    return leaves.survey(team, "short pairs", part, offer, leaves.source().handy_order());
  sweep_screened(leaves, [&] { return collector.limit(); }, team, part, offer);
  return with_screen(leaves.source())->screened_bounds();
}

inline void collect_clusters(const Blocks& blocks, bool has_screens, PairCollector& collector,
                             Team& team, Part part = {}) {
  sweep_clusters(blocks, has_screens, collector.limit(), team, "short pairs", part,
                 [&](const Stretch& stretch, Worker& worker) { collector.offer(stretch, worker); });
}

inline std::string serve(std::string_view request, const Linkage& linkage,
                         const LeafDistances& leaves, Team& team, Part part) {
  PacketReader reader(request);
  const auto sweep = reader.get<RemoteSweep>();
  const auto query = reader.get<PairQuery>();
  if (sweep == RemoteSweep::span) return bytes_of(spanning_forest(leaves, team, part));
  if (sweep == RemoteSweep::widest) {
    Packet packet;
    packet.put(SingleLinkage(leaves, take_forest(reader)).widest(team, part));
    return std::move(packet.bytes);
  }
  PairCollector collector(query, leaves.count(), team.size());
  if (sweep == RemoteSweep::list_leaves) {
    const Census census = collect_leaves(leaves, query.has_screens, collector, team, part);
    return reply_of(collector.finish(), census);
  }
  const auto has_centres = reader.get<bool>();
  const auto range = reader.get<TermRange>();
  LeafSets sets;
  sets.leaf_weights = reader.get_vector<double>();
  for (auto left = reader.get<size_t>(); left > 0; --left) {
    sets.all.push_back({reader.get_vector<Id>(), reader.get<Side>()});
  }
  std::optional<Centres> centres;
  if (has_centres)
    centres.emplace(*with_screen(leaves.source()), sets, linkage.uses_weight(), team);
  const Blocks blocks(linkage, leaves, sets, range, team.size(), centres ? &*centres : nullptr);
  if (sweep == RemoteSweep::fold) return fold_part(blocks, query.has_screens, team, part);
  collect_clusters(blocks, query.has_screens, collector, team, part);
  return reply_of(collector.finish(), {});
}

}  // namespace multidendro::detail
