#pragma once

#include "bdr/synth/liberty/library.h"
#include "bdr/synth/liberty/syntax.h"

namespace bdr::liberty {

/// The group of kStandInClockGate, made from that of a flip-flop.
Statement stand_in_clock_gate(Statement group, const Cell& flip_flop);

}  // namespace bdr::liberty
