// The few word-level functions that a proof's claims are written with.
#pragma once

#include "bdr/tb/prove/graph.h"

namespace bdr::proof {

/// Arithmetic on it wraps, so it also serves modulo any smaller power of two.
using Wide = __uint128_t;
inline constexpr std::size_t kWideBits = 128;

Word constant_word(Wide value, std::size_t width);
Wide word_value(const Graph& graph, const Word& word, const Assignment& assignment);
Word slice(const Word& word, std::size_t first, std::size_t count);
Word joined(Word low, const Word& high);
Word zero_extended(Word word, std::size_t width);
Word sign_extended(Word word, std::size_t width);
Word inverted(Word word);

Lit any(Graph& graph, const Word& word);
Lit all(Graph& graph, const Word& word);
/// These take words of one width.
Lit unequal(Graph& graph, const Word& a, const Word& b);
Lit at_most(Graph& graph, const Word& a, const Word& b);
Word add(Graph& graph, const Word& a, const Word& b);

/// -limit <= word <= limit, in two's complement. The limit must fit below the sign.
Lit within(Graph& graph, const Word& word, Wide limit);

}  // namespace bdr::proof
