#pragma once

#include <utility>
#include <vector>

#include "proximities.hpp"

namespace multidendro::detail {

// Some of the items of another source, in any order.
class Selection final : public Proximities {
 public:
  Selection(const Proximities& whole, std::vector<Id> taken)
      : Proximities(taken.size(), whole.work(1) - 1), whole_(whole), taken_(std::move(taken)) {}

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const override {
    std::vector<Id> ids(rows.size() + columns.size());
    Id* to = ids.data();
    for (const Ids side : {rows, columns}) {
      for (const Id id : side) *to++ = taken_[id];
    }
    whole_.read(Ids(ids).slice(0, rows.size()), Ids(ids).slice(rows.size()), out, worker);
  }

 private:
  const Proximities& whole_;
  std::vector<Id> taken_;
};

}  // namespace multidendro::detail
