#include "bdr/rtl_gen/asic/prefix_adder.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <utility>

namespace bdr::hw {
namespace {

// The columns from `first` to `second`. The carry out of column i is that of the span {0, i}.
using Span = std::pair<int, int>;

// For each span that the carries need, the lowest column of its upper part. Times are in levels.
std::map<Span, int> plan_splits(const std::vector<double>& arrivals, int spare_levels) {
  const int count = static_cast<int>(arrivals.size());
  std::vector earliest(count, arrivals);  // By the span's first column, then by its last.
  const auto joined = [&](int low, int split, int high) {
    return 1 + std::max(earliest[low][split - 1], earliest[split][high]);
  };
  for (int low = count - 2; low >= 0; --low) {
    for (int high = low + 1, split = high; high < count; ++high) {
      while (split < high && joined(low, split + 1, high) <= joined(low, split, high)) ++split;
      earliest[low][high] = joined(low, split, high);
    }
  }

  // A span comes before its parts.
  const auto longer = [](const Span& a, const Span& b) {
    return std::pair(a.second - a.first, a) > std::pair(b.second - b.first, b);
  };
  std::map<Span, double, decltype(longer)> deadlines;
  for (int high = 1; high < count; ++high) deadlines[{0, high}] = earliest[0].back() + spare_levels;
  std::map<Span, int> splits;
  for (const auto& [span, deadline] : deadlines) {
    const auto [low, high] = span;
    if (low == high) break;
    // The longer the lower part, the more of it the other spans share.
    int split = high;
    while (split > low + 1 && joined(low, split, high) > deadline) --split;
    splits[span] = split;
    for (const Span& part : {Span{low, split - 1}, Span{split, high}}) {
      double& due = deadlines.try_emplace(part, deadline - 1).first->second;
      due = std::min(due, deadline - 1);
    }
  }
  return splits;
}

// To a sixteenth, so that adding and taking away levels is exact.
double level_of(const AdderOutputs& column) {
  const Netlist* netlist = netlist_of({column.sum, column.carry});
  if (netlist == nullptr) return 0;
  const double level = 2 * netlist->target().delay(logic::Op::And);
  return std::round(16 * std::max(column.sum.arrival(), column.carry.arrival()) / level) / 16;
}

}  // namespace

Word prefix_add(const std::vector<Word>& columns, int spare_levels) {
  // A span's `sum` is set if it passes a carry on, and its `carry` if it makes one.
  std::map<Span, AdderOutputs> spans;
  const int width = static_cast<int>(columns.size());
  std::vector<double> arrivals;
  for (int i = 0; i < width; ++i) {
    const Word bits = resized(columns[i], 3);
    spans[{i, i}] = full_adder(bits[0], bits[1], bits[2], 0);
    if (i + 1 < width) arrivals.push_back(level_of(spans[{i, i}]));
  }
  const std::map<Span, int> splits = plan_splits(arrivals, spare_levels);
  std::vector<bool> is_skipped(width);  // A column that no carry skips is a plain full adder.
  for (const auto& [span, split] : splits) {
    if (span.first > 0)
      std::fill_n(is_skipped.begin() + span.first, span.second - span.first + 1, true);
  }
  const std::function<AdderOutputs(const Span&)> join = [&](const Span& span) {
    if (spans.contains(span)) return spans.at(span);
    const AdderOutputs lower = join({span.first, splits.at(span) - 1});
    const AdderOutputs upper = join({splits.at(span), span.second});
    return spans[span] = {upper.sum & lower.sum, upper.carry | (upper.sum & lower.carry)};
  };

  Word sum;
  for (int i = 0; i < width; ++i) {
    const Bit carry = i == 0 ? kZero : join({0, i - 1}).carry;
    if (i == 0 || i + 1 == width || is_skipped[i]) {
      sum.push_back(spans.at({i, i}).sum ^ carry);
    } else {
      const Word bits = resized(columns[i], 2);
      const AdderOutputs adder = full_adder(bits[0], bits[1], carry, 0);
      sum.push_back(adder.sum);
      spans[{0, i}] = {kZero, adder.carry};
    }
  }
  return sum;
}

}  // namespace bdr::hw
