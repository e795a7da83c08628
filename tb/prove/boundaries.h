// The words at which a proof cuts the two designs, found by their `bdr_cut` attributes.
#pragma once

#include <vector>

#include "bdr/tb/prove/sequential.h"

namespace bdr::proof {

/// A word that a design lacks is empty.
struct Boundaries {
  struct Side {
    std::vector<Word> block_sums;  ///< Two's complement.
    std::vector<Word> products;    ///< Of each term's significands. Unsigned for scalar floats.
    Word sum;                      ///< Of the beat, in two's complement.
    Word exponent;                 ///< Of that sum.
    Word addend;                   ///< What the products are added to.
    Word flags;                    ///< They mark Inf and NaN.
  };
  Side tuned;
  Side reference;

  // From the tuned design alone.
  Word mode_exponent;              ///< It adds this to its exponent.
  std::vector<Word> partial_sums;  ///< Narrower sums that it adds up to a block's.

  // From the reference alone.
  Lit finite = kTrue;
  Lit has_term = kTrue;  ///< Some term is not zero. Always true where there is no normalizer.
  Word heights;          ///< What each term proposes as the exponent of the sum.
  Word top_exponent;     ///< Of the top bit of the sum's magnitude, biased as in FP32.
  Word addend_exponent;

  /// Every literal above.
  std::vector<Lit*> literals();
};

Boundaries find_boundaries(Graph& graph, const BeatCase& beat);

/// The inputs of elements `first` to `first + count`, and of the fields that only they use.
Word field_inputs(const BeatCase& beat, int first, int count);

}  // namespace bdr::proof
