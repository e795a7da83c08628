// Proves the datapath stage by stage.
//
// The hints only suggest where to cut. Each step proves that words of the two
// designs are equal, and then puts the same free inputs in place of both. Free inputs can take any
// value that the words could, so a wrong suggestion costs the proof but never gives a false one.
#pragma once

#include "bdr/tb/prove/journal.h"
#include "bdr/tb/prove/sequential.h"

namespace bdr::proof {

struct StagedResult {
  bool proved = false;
  Lit suspect = kTrue;  ///< A condition on the step's inputs under which some claim broke.
};

/// Tries to show that `beat.violation` is never true. After a claim that it cannot prove, it
/// assumes the claim and goes on, so that the journal tells which stages hold.
StagedResult prove_stages(Graph& graph, const BeatCase& beat, const Deadline& deadline,
                          Journal& journal);

}  // namespace bdr::proof
