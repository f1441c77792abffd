// What the loop asks of whatever keeps the distances.
#pragma once

#include <functional>
#include <vector>

#include "../base/team.hpp"
#include "links.hpp"
#include "nearest.hpp"
#include "nodes.hpp"

namespace multidendro::detail {

// Each pair of live clusters belongs to the row of one of the two, and rows only lose entries.
class Store {
 public:
  // Returns the distance from which on the rest of the row is of no interest.
  using Visit = std::function<double(const double* distances, Ids others)>;
  enum class Pairs { own, all };
  virtual ~Store() = default;

  // A store may leave out pairs, and none of those is below this. The loop stops short of it.
  virtual double horizon() const { return infinity; }

  // Fills in the lists of the leaves.
  virtual void first_scan(Nearest* nearest) = 0;

  // Shows a cluster's pairs a block at a time. Dead clusters are left out or infinitely far away.
  // Among all its pairs may be one with itself, which has no meaning.
  virtual void scan(Id owner, Pairs pairs, Worker& worker, const Visit& visit) const = 0;
  virtual size_t scan_work() const = 0;  // in nanoseconds, roughly

  // Makes the groups' nodes, which `Clusters` already lists, and fills in their lists.
  virtual std::vector<Fusion> merge(const Groups& groups, Nearest* nearest) = 0;
};

}  // namespace multidendro::detail
