// The three scales of a proximity: as given; as the engine works on it, where smaller is always
// closer; and as reported, where ties are judged.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

#include "../../options.hpp"
#include "../base/basics.hpp"
#include "../base/elementary.hpp"
#include "../base/simd.hpp"

namespace multidendro::detail {

class WorkingScale {
 public:
  explicit WorkingScale(const Options& options)
      : sign_(options.similarity ? -1 : 1),
        rooted_(options.method == Method::ward_d2 || options.method == Method::centroid_d2),
        exponent_(rooted_                            ? 2
                  : options.method == Method::energy ? options.alpha
                                                     : 1),
        rtol_(options.rtol),
        atol_(options.atol),
        until_(options.until ? sign_ * *options.until : infinity) {
    if (!options.digits) return;
    decimal_unit_ = 1;
    for (int i = 0; i < *options.digits; ++i) *decimal_unit_ *= 10;
  }

  double exponent() const { return exponent_; }
  bool changes_nothing() const { return sign_ > 0 && exponent_ == 1; }

  // From here on, negative proximities are taken as zero.
  void drop_negatives() { drops_negatives_ = true; }

  // The result is in `room`, which may be `given`; or it is `given`, if that needs no change.
  const double* to_working(const double* given, size_t count, double* room) const {
    const auto apply = [&](auto change) {
      simd_for(count, [=](size_t i) MULTIDENDRO_INLINE { room[i] = change(given[i]); });
      given = room;
    };
    if (drops_negatives_) apply([](double x) { return greater(x, 0.0); });
    if (sign_ < 0) apply([](double x) { return -x; });
    if (exponent_ == 2) {
      apply([](double x) { return x * x; });
    } else if (exponent_ == 0.5) {
      apply([](double x) { return std::sqrt(x); });
    } else if (exponent_ != 1) {
      apply([power = exponent_](double x) MULTIDENDRO_INLINE {
        return x == 0 ? 0.0 : scaled_exp(1, power * log_ratio(x, 1));
      });
    }
    return given;
  }

  double working(double given) const { return *to_working(&given, 1, &given); }

  // Adding zero turns -0 into 0, whichever of the two came first in the input.
  double reported(double working) const { return sign_ * judged(working) + 0.0; }

  // The working distances that are tied with the smallest one of a step.
  class Window {
   public:
    Window(const WorkingScale& scale, double smallest) : scale_(scale), smallest_(smallest) {
      const double h = scale.judged(smallest);
      const double limit = scale.decimal_unit_ ? h : h + scale.atol_ + scale.rtol_ * std::abs(h);
      limit_ = lesser(limit, largest_double);
    }

    double smallest() const { return smallest_; }
    bool contains(double working) const { return scale_.judged(working) <= limit_; }

    // The least working distance that is not tied.
    double end() const { return from_ordinal(ordinal(scale_.last_within(limit_, smallest_)) + 1); }

   private:
    const WorkingScale& scale_;
    double smallest_;
    double limit_;
  };

  // Whether the run stops before a step at that distance.
  bool is_beyond(double working) const { return judged(working) > until_; }

  // The pairs of every step that the run takes are below this.
  double reach() const {
    if (until_ == infinity || rtol_ > 1) return infinity;
    return Window(*this, last_within(until_, -largest_double)).end();
  }

 private:
  // The largest working distance, from that one on, that is judged to be at most `limit`.
  double last_within(double limit, double from) const {
    std::int64_t in = ordinal(from), out = ordinal(infinity);
    while (in + 1 < out) {
      const std::int64_t middle = (in >> 1) + (out >> 1) + (in & out & 1);
      (judged(from_ordinal(middle)) <= limit ? in : out) = middle;
    }
    return from_ordinal(in);
  }

  // The reported value, but still with smaller being closer.
  double judged(double working) const {
    double size = rooted_ ? std::sqrt(std::abs(working)) : std::abs(working);
    if (decimal_unit_ && size * *decimal_unit_ < 0x1p52) {
      const double scaled = size * *decimal_unit_, whole = std::floor(scaled);
      // The allowance for a half stops short of swallowing whole numbers at many digits.
      const double allowance = lesser(1e-12 * (whole + 0.5), 0.25);
      size = (scaled - whole >= 0.5 - allowance ? whole + 1 : whole) / *decimal_unit_;
    }
    return std::copysign(size, working);
  }

  double sign_;
  bool rooted_;
  double exponent_;
  double rtol_;
  double atol_;
  double until_;
  std::optional<double> decimal_unit_;
  bool drops_negatives_ = false;
};

using Window = WorkingScale::Window;

}  // namespace multidendro::detail
