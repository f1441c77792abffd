// Tables that are mostly zeros, as compressed rows.
//
// A distance follows from each row's own total and a sum over the columns that both have. Where
// that would cancel, as between near copies, the two rows are walked side by side.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "../../options.hpp"
#include "../base/require.hpp"
#include "metrics.hpp"
#include "proximities.hpp"

namespace multidendro::detail {

template <class Number>
class SparseTable final : public Proximities {
 public:
  // Row i has the cells from starts[i] to before starts[i + 1], in ascending columns.
  SparseTable(const std::int64_t* starts, const std::int32_t* columns, const Number* values,
              size_t rows, size_t width, Metric metric)
      : Proximities(rows, 1),
        starts_(starts),
        columns_(columns),
        values_(values),
        width_(static_cast<double>(width)),
        metric_(metric),
        overlaps_(metric == Metric::manhattan || metric == Metric::ruzicka ||
                  metric == Metric::braycurtis) {
    require(overlaps_ || is_angle() || metric == Metric::euclidean || metric == Metric::sqeuclidean,
            "this metric takes no sparse table");
    std::vector<double> counts(1 << 16);
    for (Id row = 0; row < rows; ++row) {
      require(starts[row] >= 0 && starts[row] <= starts[row + 1], "the rows are out of order");
      for (size_t at = first(row); at < first(row + 1); ++at) {
        const double size = std::abs(value(at));
        require(size <= 1e100 && (size >= 1e-100 || size == 0), "a cell is out of range", size);
        require(metric != Metric::ruzicka || value(at) >= 0, "this metric takes no negative cells",
                value(at));
        require(columns[at] > (at > first(row) ? columns[at - 1] : -1) && columns[at] < width_,
                "the columns are out of order");
        ++counts[static_cast<size_t>(columns[at]) % counts.size()];
      }
      rows_.push_back(summary(row));
    }
    double work = 0;
    for (const double count : counts) work += count * (count + static_cast<double>(rows / 12));
    set_work(4 + static_cast<size_t>(work / greater(1.0, static_cast<double>(rows * rows))));
  }

  void read(Ids rows, Ids columns, Tile out, Worker& worker) const override {
    const bool is_turned = rows.size() < columns.size();
    const Ids fewer = is_turned ? rows : columns, more = is_turned ? columns : rows;
    for (size_t left = 0; left < fewer.size(); left += side) {
      const Ids some = fewer.slice(left, side);
      const ByColumn lists(*this, some);
      for (size_t i = 0; i < more.size(); ++i) {
        double sums[side];
        std::fill_n(sums, some.size(), 0.0);
        const auto overlap = [](double x, double y) {
          return greater(0.0, greater(lesser(x, y), -greater(x, y)));
        };
        overlaps_ ? add(more[i], lists, sums, overlap)
                  : add(more[i], lists, sums, std::multiplies<>());
        for (size_t j = 0; j < some.size(); ++j)
          (is_turned ? out.row(left + j)[i] : out.row(i)[left + j]) =
              distance(more[i], some[j], sums[j]);
        worker.worked(work(some.size() + 10));
      }
    }
  }

 private:
  static constexpr size_t side = 256;

  struct Summary {
    double total;  // of squares or of sizes; for an angle, one over the row's length
    double mean;   // for a correlation
  };

  // The cells of some rows, in a hash table of their columns.
  struct ByColumn {
    struct Slot {
      std::int32_t column = -1;
      Id first = 0, last = 0;
    };
    std::vector<Slot> slots;
    std::vector<std::uint8_t> places;  // of each cell's row among those rows
    std::vector<Number> values;
    int shift = 26;

    ByColumn(const SparseTable& table, Ids rows) {
      std::vector<Id> homes;
      size_t count = 0;
      for (const Id row : rows) count += table.first(row + 1) - table.first(row);
      while (size_t{1} << (32 - shift) < lesser(8 * count, 2048 + count + count / 4)) --shift;
      slots.resize(size_t{1} << (32 - shift));
      places.resize(count), values.resize(count), homes.reserve(count);
      for (const Id row : rows) {
        for (size_t at = table.first(row); at < table.first(row + 1); ++at) {
          Slot& slot = slots[homes.emplace_back(home(table.columns_[at]))];
          slot.column = table.columns_[at], ++slot.last;
        }
      }
      Id taken = 0;
      for (Slot& slot : slots) taken += std::exchange(slot.last, slot.first = taken);
      for (size_t place = 0, cell = 0; place < rows.size(); ++place) {
        for (size_t at = table.first(rows[place]); at < table.first(rows[place] + 1); ++at) {
          const Id to = slots[homes[cell++]].last++;
          places[to] = static_cast<std::uint8_t>(place), values[to] = table.values_[at];
        }
      }
    }

    Id home(std::int32_t column) const {
      Id at = static_cast<Id>(column) * 0x9e3779b1u >> shift;
      while (slots[at].column != column && slots[at].column >= 0) at = (at + 1) & (~Id{0} >> shift);
      return at;
    }
  };

  bool is_angle() const { return metric_ == Metric::cosine || metric_ == Metric::correlation; }
  size_t first(Id row) const { return static_cast<size_t>(starts_[row]); }
  double value(size_t at) const { return static_cast<double>(values_[at]); }

  Summary summary(Id row) const {
    const double zeros = width_ - static_cast<double>(first(row + 1) - first(row));
    Extent extent = zeros > 0 ? Extent{0, 0} : Extent{};
    double mean = 0, total = 0;
    for (size_t at = first(row); at < first(row + 1); ++at)
      extent += {value(at), value(at)}, mean += value(at);
    mean = metric_ == Metric::correlation ? extent.clamp(mean / width_) : 0;
    for (size_t at = first(row); at < first(row + 1); ++at)
      total += overlaps_ ? std::abs(value(at)) : (value(at) - mean) * (value(at) - mean);
    if (is_angle())
      total = total + mean * mean > 0 && (mean == 0 || extent.low < extent.high)
                  ? 1 / std::sqrt(total + zeros * (mean * mean))
                  : not_a_number;
    // Bray and Curtis divide by sums that the totals do not tell, once there are negatives.
    return {metric_ == Metric::braycurtis && extent.low < 0 ? not_a_number : total, mean};
  }

  // Each pair's terms come by ascending column, from whichever side.
  template <class Term>
  void add(Id row, const ByColumn& lists, double* sums, Term term) const {
    for (size_t at = first(row); at < first(row + 1); ++at) {
      const auto slot = lists.slots[lists.home(columns_[at])];
      const double own = value(at);
      for (Id cell = slot.first; cell < slot.last; ++cell)
        sums[lists.places[cell]] += term(own, static_cast<double>(lists.values[cell]));
    }
  }

  MULTIDENDRO_INLINE double distance(Id one, Id other, double sum) const {
    const Summary a = rows_[one], b = rows_[other];
    if (is_angle()) {
      const double scale = a.total * b.total, means = width_ * (a.mean * b.mean);
      const bool cancels = std::abs(means) * scale > 4;
      return from_cosine((cancels ? walk(one, other) : sum - means) * scale, width_);
    }
    const double both = a.total + b.total, apart = both - 2 * sum;
    if (!(apart > 0x1p-8 * both)) return walk(one, other);
    if (metric_ == Metric::euclidean) return std::sqrt(apart);
    return metric_ == Metric::braycurtis ? apart / both
           : metric_ == Metric::ruzicka  ? apart / (both - sum)
                                         : apart;
  }

  // The distance or, for a correlation, the sum of the products about the means.
  MULTIDENDRO_OUT_OF_LINE double walk(Id one, Id other) const {
    const double mean_a = rows_[one].mean, mean_b = rows_[other].mean;
    double sum = 0, below = 0, zeros = width_;
    for (size_t a = first(one), b = first(other); a < first(one + 1) || b < first(other + 1);
         --zeros) {
      const std::int32_t in_a = a < first(one + 1) ? columns_[a] : INT32_MAX,
                         in_b = b < first(other + 1) ? columns_[b] : INT32_MAX;
      const double x = in_a <= in_b ? value(a++) : 0, y = in_b <= in_a ? value(b++) : 0;
      sum += is_angle()  ? (x - mean_a) * (y - mean_b)
             : overlaps_ ? std::abs(x - y)
                         : (x - y) * (x - y);
      below += metric_ == Metric::ruzicka ? greater(x, y) : std::abs(x + y);
    }
    if (metric_ == Metric::euclidean) return std::sqrt(sum);
    if (overlaps_ && metric_ != Metric::manhattan) return BrayCurtis().finish({sum, below}, 1);
    return sum + zeros * (mean_a * mean_b);
  }

  const std::int64_t* starts_;
  const std::int32_t* columns_;
  const Number* values_;
  double width_;
  Metric metric_;
  bool overlaps_;  // the sum is of what two cells have in common, and not of their product
  std::vector<Summary> rows_;
};

}  // namespace multidendro::detail
