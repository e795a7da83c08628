// Which corner classes a stimulus hit. They are read off the model, not off the stimulus's intent.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <string>
#include <vector>

#include "bdr/sim/pins.h"

namespace bdr {

enum class Corner {
  // A dot unit's terms.
  LargestSum,
  ZeroSum,
  TermsCancel,
  ZeroBlockHugeScale,
  TermCut,
  TermDropped,
  // Its accumulator.
  AddendCancels,
  Tie,
  NearTie,
  RoundingCarry,
  SubnormalResult,
  Underflow,
  Overflow,
  NanOperand,
  InfOperand,
  InfMinusInf,
  SpecialAddend,
  // A quantizer.
  NanBlock,
  ZeroBlock,
  SubnormalInput,
  SmallestScale,
  LargestScale,
  LargestMicro,
  ElementTie,
  Saturation,
  RoundsToZero,
  // Control.
  Idle,
  BackToBack,
  ResetInFlight,
  Stall,
  // Float scales.
  ZeroScale,
  SubnormalScale,
  ScaleTopBit,
  // A quantizer that rounds its scale.
  BelowScaleStep,
  AboveScaleStep,
  ScaleTie,
  // An addend in the window, and rounding toward zero.
  AddendAnchors,
  AddendCut,
  LeastExponent,
  Truncation,
  // An int32 result.
  SignChange,
  Wrap,
  // Several formats.
  ModeChange,
  NoSuchMode,
  UnreadBitSet,
  // A tile.
  CellsDiffer,
  // Interleaving.
  IdleTurn,
  StallAmongTurns,
  ResetAmongTurns,
};

struct CornerCount {
  std::string name;
  std::uint64_t hits = 0;
};

class Coverage {
 public:
  Coverage() = default;
  explicit Coverage(const UnitConfig& unit);

  void count(Corner corner, bool hit) { hits_[static_cast<std::size_t>(corner)] += hit ? 1 : 0; }
  /// Classifies a beat in one cell, where it is added to `addend`.
  void count_beat(const UnitConfig& unit, const BeatInputs& beat, std::uint32_t addend,
                  int cell = 0);
  /// Both must be of the same unit.
  Coverage& operator+=(const Coverage& other);

  [[nodiscard]] std::uint64_t hits(Corner corner) const {
    return hits_[static_cast<std::size_t>(corner)];
  }
  /// The classes that the unit can reach, hit or not.
  [[nodiscard]] std::vector<CornerCount> corners() const;
  [[nodiscard]] int corners_hit() const;
  /// The normalizer's shift distances, from 0 to the first one that drops a term, of each mode.
  [[nodiscard]] int distances() const;
  [[nodiscard]] int distances_hit() const;

 private:
  static constexpr std::size_t kCorners = static_cast<std::size_t>(Corner::ResetAmongTurns) + 1;
  static constexpr int kMostDistances = 256;

  struct Mode {
    UnitConfig unit;
    int distances = 0;
    std::bitset<kMostDistances> distances_hit{};
  };

  void count_dot_beat(Mode& mode, const Codes& a, const Codes& b, std::uint32_t addend);

  std::array<std::uint64_t, kCorners> hits_{};
  std::bitset<kCorners> reachable_;
  std::vector<Mode> modes_;
};

}  // namespace bdr
