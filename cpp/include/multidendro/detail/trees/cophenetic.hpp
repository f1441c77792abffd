// The value at which two leaves join, and how well that fits their given proximity.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "../../tree.hpp"
#include "../base/extent.hpp"
#include "../proximities/proximities.hpp"
#include "drawing_order.hpp"

namespace multidendro::detail {

// Two leaves join at the youngest of the nodes that lie between them in drawing order.
class Cophenetic final : public Proximities {
 public:
  // Takes the shape of the tree and a value for each node.
  Cophenetic(const Tree& tree, std::vector<double> values)
      : Proximities(tree.leaves, 0), order_(tree), values_(std::move(values)) {
    const size_t gaps = tree.leaves - 1;
    youngest_.resize(gaps);
    for (Id node = 0; node < values_.size(); ++node) {
      const std::vector<Id> children = children_of(tree, node);
      for (size_t c = 1; c < children.size(); ++c) youngest_[order_.start(children[c]) - 1] = node;
    }
    level_.assign(tree.leaves, 0);
    for (size_t span = 1; 2 * span <= gaps; span *= 2) {
      const size_t below = youngest_.size() - gaps;
      for (size_t at = below; at < below + gaps; ++at) {
        youngest_.push_back(greater(youngest_[at], youngest_[lesser(at + span, below + gaps - 1)]));
      }
      for (size_t length = 2 * span; length <= gaps; ++length) ++level_[length];
    }
  }

  void read(Ids rows, Ids columns, Tile out, Worker&) const override {
    for (size_t i = 0; i < rows.size(); ++i) {
      const Id from = order_.start(rows[i]);
      for (size_t j = 0; j < columns.size(); ++j) {
        const Id to = order_.start(columns[j]);
        out.row(i)[j] = from == to ? 0 : values_[youngest(lesser(from, to), greater(from, to))];
      }
    }
  }

 private:
  Id youngest(size_t first, size_t last) const {
    const size_t level = level_[last - first];
    const Id* spans = &youngest_[level * (items() - 1)];
    return greater(spans[first], spans[last - (size_t{1} << level)]);
  }

  DrawingOrder order_;
  std::vector<double> values_;
  std::vector<Id> youngest_;  // for each level k and each gap, over the 2^k gaps from that one on
  std::vector<unsigned char> level_;  // the highest whose spans fit a length
};

// Moments of the cophenetic values c and the given proximities d, each about its mean.
struct Fit {
  double pairs = 0, mean_c = 0, mean_d = 0, cc = 0, dd = 0, cd = 0;
  double squared_error = 0, absolute_error = 0, absolute_d = 0;
  Extent extent_d;

  void operator+=(const Fit& other) {
    if (other.pairs == 0) return;
    const double share = other.pairs / (pairs + other.pairs);
    const double shift_c = other.mean_c - mean_c, shift_d = other.mean_d - mean_d;
    cc += other.cc + shift_c * shift_c * pairs * share;
    dd += other.dd + shift_d * shift_d * pairs * share;
    cd += other.cd + shift_c * shift_d * pairs * share;
    mean_c += shift_c * share;
    mean_d += shift_d * share;
    pairs += other.pairs;
    squared_error += other.squared_error;
    absolute_error += other.absolute_error;
    absolute_d += other.absolute_d;
    extent_d += other.extent_d;
  }
};

// All but the extent is of values times `factor`, which should bring them near one.
inline Fit measure_fit(const Proximities& given, const Proximities& tree, double factor,
                       Team& team) {
  std::vector<Fit> rows(given.items());
  sweep(given, team, "measures", [&](const Stretch& stretch, Worker& worker) {
    const size_t count = stretch.columns.size();
    double *c = worker.columns.room<double>(2 * count), *d = c + count;
    tree.read({&stretch.row, 1}, stretch.columns, {c, count}, worker);
    Fit fit;
    fit.extent_d = checked_census(stretch).extent;
    fit.pairs = static_cast<double>(count);
    for (size_t j = 0; j < count; ++j) {
      fit.mean_c += c[j] *= factor;
      fit.mean_d += d[j] = stretch.values[j] * factor;
    }
    fit.mean_c /= fit.pairs;
    fit.mean_d /= fit.pairs;
    for (size_t j = 0; j < count; ++j) {
      const double off_c = c[j] - fit.mean_c, off_d = d[j] - fit.mean_d, error = c[j] - d[j];
      fit.cc += off_c * off_c;
      fit.dd += off_d * off_d;
      fit.cd += off_c * off_d;
      fit.squared_error += error * error;
      fit.absolute_error += std::abs(error);
      fit.absolute_d += std::abs(d[j]);
    }
    rows[stretch.row] += fit;
  });
  Fit total;
  for (const Fit& row : rows) total += row;
  return total;
}

}  // namespace multidendro::detail
