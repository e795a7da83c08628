// Turns fast adders into ripple adders, the only kind in which the algebra's products cancel.
#pragma once

#include <functional>

#include "bdr/tb/prove/decide.h"

namespace bdr::proof {

/// The same functions as `word`. Among the nodes that `inside` accepts, each carry that SAT proves
/// equal to that of a full or half adder is built as that adder's. No hint is needed: a sum bit
/// (a XOR b) XOR c suggests the adder, and simulation suggests its carry.
Word with_ripple_carries(Graph& graph, const Word& word, const std::function<bool(NodeId)>& inside,
                         const Deadline& deadline);

}  // namespace bdr::proof
