// Weighted points, laid out for measuring one of them against many.
#pragma once

#include <vector>

#include "../base/basics.hpp"
#include "../base/simd.hpp"
#include "../loop/formulas.hpp"

namespace multidendro::detail {

// A coordinate is the sum of a head and a small tail. Differences then keep their precision however
// far from the origin a cluster lies, and two leaves are exactly as far apart as in the matrix.
struct Point {
  std::vector<double> head, tail;
  double weight = 1;
  double spread = 0;  // the mean squared distance to its children
};

class Centroids {
 public:
  Centroids(size_t dimensions, bool ward) : dimensions_(dimensions), ward_(ward) {}

  size_t size() const { return size_; }
  double head(size_t slot, size_t k) const { return heads_[cell(slot, k)]; }
  double tail(size_t slot, size_t k) const { return tails_[cell(slot, k)]; }

  void reserve(size_t count) {
    heads_.reserve((count + lanes) * dimensions_);
    tails_.reserve((count + lanes) * dimensions_);
  }

  // New slots, and those that fill up the last panel, are infinitely far away.
  void resize(size_t count) {
    const size_t padded = blocks_of(count, lanes) * lanes;
    heads_.resize(padded * dimensions_);
    tails_.resize(padded * dimensions_);
    weights_.resize(padded, 1);
    spreads_.resize(padded);
    barriers_.resize(count, infinity);
    barriers_.resize(padded, infinity);
    has_tails_.resize(padded / lanes);
    size_ = count;
  }

  void get(size_t slot, Point& point) const {
    point.head.resize(dimensions_);
    point.tail.resize(dimensions_);
    for (size_t k = 0; k < dimensions_; ++k) {
      point.head[k] = head(slot, k);
      point.tail[k] = tail(slot, k);
    }
    point.weight = weights_[slot];
    point.spread = spreads_[slot];
  }

  void set(size_t slot, const Point& point) {
    for (size_t k = 0; k < dimensions_; ++k) {
      heads_[cell(slot, k)] = point.head[k];
      tails_[cell(slot, k)] = point.tail[k];
      if (point.tail[k] != 0) has_tails_[slot / lanes] = true;
    }
    weights_[slot] = point.weight;
    spreads_[slot] = point.spread;
    barriers_[slot] = 0;
  }

  void remove(size_t slot) { barriers_[slot] = infinity; }

  // The working distances to `count` slots from `first`, a multiple of `lanes`. `out` needs room
  // for whole panels.
  void measure(const Point& from, size_t first, size_t count, double* out) const {
    vectorized([&, first, count, out]() MULTIDENDRO_INLINE {
      const double weight = from.weight, spread = from.spread;
      const bool has_tail =
          std::any_of(from.tail.begin(), from.tail.end(), [](double x) { return x != 0; });
      for (size_t slot = first; slot < first + count; slot += lanes) {
        double sum[lanes] = {};
        add_squares(from, has_tail, slot, sum);
        for (size_t l = 0; l < lanes; ++l) {
          const double cancelled = cancelling(sum[l], 2 * (spread + spreads_[slot + l])).tidy;
          sum[l] = cancelled + barriers_[slot + l];
        }
        if (ward_) {
          const double* others = &weights_[slot];
          for (size_t l = 0; l < lanes; ++l)
            sum[l] *= 2 * (weight * others[l]) / (weight + others[l]);
        }
        std::copy_n(sum, lanes, out + (slot - first));
      }
    });
  }

  // The same bits for one pair.
  double between(size_t a, size_t b) const {
    double sum = 0;
    for (size_t k = 0; k < dimensions_; ++k) {
      const double gap = (head(a, k) - head(b, k)) + (tail(a, k) - tail(b, k));
      sum += gap * gap;
    }
    sum = cancelling(sum, 2 * (spreads_[a] + spreads_[b])).tidy;
    return ward_ ? sum * (2 * (weights_[a] * weights_[b]) / (weights_[a] + weights_[b])) : sum;
  }

 private:
  size_t cell(size_t slot, size_t k) const {
    return (slot / lanes * dimensions_ + k) * lanes + slot % lanes;
  }

  // The three loops give the same bits; the shorter ones leave out tails that are zero.
  MULTIDENDRO_INLINE void add_squares(const Point& from, bool has_tail, size_t slot,
                                      double* sum) const {
    const double *heads = &heads_[cell(slot, 0)], *tails = &tails_[cell(slot, 0)];
    const auto add = [&](auto difference) MULTIDENDRO_INLINE {
      for (size_t k = 0; k < dimensions_; ++k) {
        const double head = from.head[k], tail = from.tail[k];
        for (size_t l = 0; l < lanes; ++l) {
          const double gap = difference(head - heads[k * lanes + l], tail, k * lanes + l);
          sum[l] += gap * gap;
        }
      }
    };
    if (has_tails_[slot / lanes]) {
      add([=](double gap, double tail, size_t at) { return gap + (tail - tails[at]); });
    } else if (has_tail) {
      add([](double gap, double tail, size_t) { return gap + tail; });
    } else {
      add([](double gap, double, size_t) { return gap; });
    }
  }

  size_t dimensions_;
  bool ward_;
  size_t size_ = 0;
  std::vector<double> heads_, tails_;  // in panels of `lanes` slots, a dimension at a time
  std::vector<double> weights_, spreads_, barriers_;
  std::vector<unsigned char> has_tails_;
};

}  // namespace multidendro::detail
