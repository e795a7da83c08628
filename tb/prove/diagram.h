// Binary decision diagrams. With the alignment of its operands fixed, a floating-point adder has
// small ones, where SAT takes many times as long.
#pragma once

#include <vector>

#include "bdr/tb/prove/decide.h"

namespace bdr::proof {

struct DiagramCase {
  Lit condition;
  std::vector<NodeId> order;  ///< Inputs, from the top down. Any others go above them.
};

/// Decides `facts` AND `function` in each case, on all processors, and then where no case applies.
/// No diagram is built for inputs that the facts rule out. If the function chooses between two
/// large paths, each case is taken once for each.
Decision decide_by_diagrams(Graph& graph, Lit facts, Lit function, std::vector<DiagramCase> cases,
                            const Deadline& deadline);

}  // namespace bdr::proof
