// Random choices that do not depend on the standard library's distributions. Compilers order the
// operands of an expression differently, so only one may draw, except in a braced list.
#pragma once

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <numbers>
#include <random>

namespace bdr::stimulus {

class Dice {
 public:
  /// Each stream of a seed is a sequence of its own.
  explicit Dice(std::uint64_t seed, std::uint64_t stream = 0) {
    std::seed_seq words{seed & UINT32_MAX, seed >> 32, stream & UINT32_MAX, stream >> 32};
    engine_.seed(words);
  }

  std::uint64_t word() { return engine_(); }
  /// Up to 32 random bits.
  std::uint32_t bits(int count) { return word() & ones(count); }
  /// 0..count-1.
  int below(int count) { return static_cast<int>((word() >> 32) * count >> 32); }
  /// low..high, or low when the range is empty.
  int between(int low, int high) { return high <= low ? low : low + below(high - low + 1); }
  bool percent(int chance) { return below(100) < chance; }
  bool coin() { return percent(50); }
  double sign() { return coin() ? 1 : -1; }

  template <typename Item>
  Item pick(std::initializer_list<Item> items) {
    return items.begin()[below(static_cast<int>(items.size()))];
  }

  /// Bits with the long runs that exercise carries, leading-zero counts and sticky bits.
  std::uint32_t pattern(int count) {
    if (count <= 0) return 0;
    const std::uint32_t all = ones(count);
    const std::uint32_t one = 1U << below(count);
    const std::uint32_t noise = bits(count);
    return pick({0U, all, all, one, all ^ one, one - 1, all ^ (one - 1), noise & (one - 1),
                 noise & ~(one - 1), noise | (one - 1), noise});
  }

  double gaussian() {
    const double radius = std::sqrt(-2 * std::log((bits(32) + 1.0) / 0x1p32));
    return radius * std::cos(2 * std::numbers::pi * bits(32) / 0x1p32);
  }

  static std::uint32_t ones(int count) { return (std::uint64_t{1} << count) - 1; }

 private:
  std::mt19937_64 engine_;
};

}  // namespace bdr::stimulus
