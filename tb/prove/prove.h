// Formal equivalence of a unit's tuned and reference styles.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bdr/rtl_gen/generate.h"
#include "bdr/tb/simulator.h"

namespace bdr {

enum class ProofStatus { Proved, Refuted, Unknown };

std::string_view status_name(ProofStatus status);

/// One claim. It may rest on the claims before it.
struct ProofStep {
  std::string name;
  std::string claim;
  bool proved = false;
  std::string method;  ///< How it was proved, or why it was not.
  double seconds = 0;
};

/// A run from power-up on which Icarus shows the two designs to differ.
struct Counterexample {
  Frames inputs;    ///< The difference is in the last cycle.
  Frames expected;  ///< The outputs of the design that is not under test.
  std::string port;
  std::string tuned_value;  ///< Hex digits.
  std::string reference_value;
};

struct ProofReport {
  ProofStatus status = ProofStatus::Unknown;
  std::vector<ProofStep> steps;
  std::optional<Counterexample> counterexample;  ///< Exactly when refuted.
};

inline constexpr double kDefaultProofSeconds = 600;

/// Proved means: from any power-up states, after a cycle of reset and for any inputs, the two have
/// the same handshake outputs in every cycle and the same result whenever it is valid.
/// `design` is of the unit's style and is the one under test; the other style is generated.
/// Throws InputError for a quantizer, which has only one style.
ProofReport prove(const UnitConfig& unit, const Rtl& design,
                  double timeout_seconds = kDefaultProofSeconds);

}  // namespace bdr
