// The SIMD dot-product unit, with one dot product in each lane. kernels.cpp includes this file
// once per instruction set, after quantize_kernel.inl.

HWY_BEFORE_NAMESPACE();
namespace bdr::fast::HWY_NAMESPACE {
namespace {

// The vectors of a tile. Loops over them are unrolled so that their arrays live in registers.
constexpr std::size_t kCells = kTileRows * kTileVectors;
constexpr std::size_t kWideLanes = kLanes / 2;

template <typename Vector>
struct SplitSum {
  Vector rounded;
  Vector error;
};

// Knuth's TwoSum: rounded + error is exactly x + y.
template <typename Vector>
HWY_INLINE SplitSum<Vector> two_sum(Vector x, Vector y) {
  const Vector rounded = x + y;
  const Vector y_part = rounded - x;
  return {rounded, (x - (rounded - y_part)) + (y - y_part)};
}

// x + y, rounded to the neighbour with an odd last bit unless it is exact. Rounding that again to
// fewer bits gives what one rounding would have given.
template <typename Vector>
HWY_INLINE Vector add_round_to_odd(Vector x, Vector y) {
  const hn::DFromV<Vector> real;
  const hn::RebindToSigned<decltype(real)> integer;
  const SplitSum<Vector> sum = two_sum(x, y);
  const auto toward_zero = hn::BitCast(integer, sum.rounded) +
                           hn::BroadcastSignBit(hn::BitCast(integer, sum.rounded ^ sum.error));
  return hn::IfThenElse(hn::Abs(sum.error) > hn::Zero(real),
                        hn::BitCast(real, toward_zero | hn::Set(integer, 1)), sum.rounded);
}

// The window's lowest bit 2^(L - f + 2) and its inverse, given a value whose exponent is L.
template <typename Vector>
struct Window {
  Vector step;
  Vector inverse;
};

template <typename Vector>
HWY_INLINE Window<Vector> window_under(Vector largest, int window) {
  const hn::DFromV<Vector> real;
  const hn::RebindToSigned<decltype(real)> integer;
  using Real = hn::TFromV<Vector>;
  constexpr int kMantissaBits = std::numeric_limits<Real>::digits - 1;
  const auto one = hn::BitCast(integer, hn::Set(real, Real{1}));
  const auto step =
      hn::BitCast(integer, largest & hn::Set(real, std::numeric_limits<Real>::infinity())) -
      hn::ShiftLeft<kMantissaBits>(hn::Set(integer, window - 2));
  return {hn::BitCast(real, step), hn::BitCast(real, one + one - step)};
}

// Toward zero. Highway's ConvertTo also saturates, which would double the cost.
HWY_INLINE Ints truncate_in_range(Floats value) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX3_DL
  return Ints{_mm512_cvttps_epi32(value.raw)};
#elif HWY_TARGET == HWY_AVX2
  return Ints{_mm256_cvttps_epi32(value.raw)};
#else
  return hn::ConvertTo(kI32, value);
#endif
}

HWY_INLINE Ints add_pair_products(Ints sum, Ints a_pairs, Ints b_pairs) {
#if HWY_TARGET == HWY_AVX3_DL
  // This target has AVX-512 VNNI, but Highway 1.0 neither uses it nor enables its intrinsics.
  asm("vpdpwssd %2, %1, %0" : "+v"(sum.raw) : "v"(a_pairs.raw), "v"(b_pairs.raw));
  return sum;
#else
  const hn::ScalableTag<std::int16_t> i16;
  Ints other = ints(0);
  const Ints products = hn::ReorderWidenMulAccumulate(kI32, hn::BitCast(i16, a_pairs),
                                                      hn::BitCast(i16, b_pairs), ints(0), other);
  return sum + hn::RearrangeToOddPlusEven(products, other);
#endif
}

// The integer sums of `length` products, from element `first` on.
HWY_INLINE void sum_narrow_products(const NarrowTile& tile, std::size_t row_length,
                                    std::size_t first, std::size_t length, Ints (&sums)[kCells]) {
  const hn::ScalableTag<std::int16_t> i16;
#pragma GCC unroll 8
  for (Ints& sum : sums) sum = ints(0);
  for (std::size_t k = first; k < first + length; k += 2) {
    const std::int16_t* b = tile.b + k * kTileVectors * kLanes;
#pragma GCC unroll 8
    for (std::size_t cell = 0; cell < kCells; ++cell) {
      std::int32_t a_pair = 0;
      hwy::CopyBytes<sizeof a_pair>(tile.a + cell / kTileVectors * row_length + k, &a_pair);
      const auto b_pairs = hn::LoadU(i16, b + cell % kTileVectors * 2 * kLanes);
      sums[cell] = add_pair_products(sums[cell], ints(a_pair), hn::BitCast(kI32, b_pairs));
    }
  }
}

// round(acc + sum * step), when FP32 cannot hold `sum`. Boldo and Melquiond's sum of three.
HWY_INLINE Floats accumulate_long_sum(Floats acc, Ints sum, Floats step) {
  const Floats high = hn::ConvertTo(kF32, sum);
  const Floats low = hn::ConvertTo(kF32, sum - truncate_in_range(high));
  const SplitSum<Floats> total = two_sum(acc, high * step);
  return total.rounded + add_round_to_odd(total.error, low * step);
}

HWY_INLINE void reduce_narrow_terms(const BeatPlan& plan, const NarrowTile& tile,
                                    const Floats (&largest)[kCells]) {
  Window<Floats> windows[kCells];
  Ints sums[kCells];
#pragma GCC unroll 8
  for (std::size_t cell = 0; cell < kCells; ++cell) {
    windows[cell] = window_under(largest[cell], plan.window);
    sums[cell] = ints(0);
  }
  for (std::size_t term = 0; term < plan.terms; ++term) {
#pragma GCC unroll 8
    for (std::size_t cell = 0; cell < kCells; ++cell) {
      sums[cell] += truncate_in_range(hn::Load(kF32, tile.terms + (term * kCells + cell) * kLanes) *
                                      windows[cell].inverse);
    }
  }
  Ints lost = ints(0);
#pragma GCC unroll 8
  for (const Ints sum : sums) lost |= sum ^ truncate_in_range(hn::ConvertTo(kF32, sum));
  const bool sums_fit_fp32 = hn::AllTrue(kI32, lost == ints(0));
#pragma GCC unroll 8
  for (std::size_t cell = 0; cell < kCells; ++cell) {
    const Floats acc = hn::LoadU(kF32, tile.sums + cell * kLanes);
    const Floats step = windows[cell].step;
    hn::StoreU(sums_fit_fp32 ? hn::MulAdd(hn::ConvertTo(kF32, sums[cell]), step, acc)
                             : accumulate_long_sum(acc, sums[cell], step),
               kF32, tile.sums + cell * kLanes);
  }
}

// What the term offers as the window's anchor.
template <bool kByExponent, typename Vector>
HWY_INLINE Vector anchor_of(Vector term, Vector scale, Vector reach) {
  if constexpr (!kByExponent) return hn::Abs(term);
  return hn::IfThenZeroElse(term == hn::Zero(hn::DFromV<Vector>()), scale * reach);
}

template <typename Element, typename Scale>
HWY_INLINE auto term_scale(const Tile<Element, Scale>& tile, std::size_t row_terms,
                           std::size_t term, std::size_t cell) {
  const hn::ScalableTag<Scale> real;
  const Scale* b_scales =
      tile.b_scales + (term * kTileVectors + cell % kTileVectors) * hn::Lanes(real);
  return hn::Set(real, tile.a_scales[cell / kTileVectors * row_terms + term]) *
         hn::LoadU(real, b_scales);
}

template <bool kByExponent>
void run_narrow_tile(const BeatPlan plan, const NarrowTile tile) {
  const std::size_t row_terms = tile.beats * plan.terms;
  const Floats reach = times_power_of_two(floats(1), ints(plan.reach));
  const Floats smallest_term = times_power_of_two(floats(1), ints(2 * kLowestNarrowScale));
  for (std::size_t first = 0; first < row_terms; first += plan.terms) {
    Floats largest[kCells];
#pragma GCC unroll 8
    for (Floats& value : largest) value = smallest_term;
    for (std::size_t term = first; term < first + plan.terms; ++term) {
      Ints sums[kCells];
      sum_narrow_products(tile, row_terms * plan.term_length, term * plan.term_length,
                          plan.term_length, sums);
#pragma GCC unroll 8
      for (std::size_t cell = 0; cell < kCells; ++cell) {
        const Floats scale = term_scale(tile, row_terms, term, cell);
        const Floats value = hn::ConvertTo(kF32, sums[cell]) * scale;
        hn::Store(value, kF32, tile.terms + ((term - first) * kCells + cell) * kLanes);
        largest[cell] = hn::Max(largest[cell], anchor_of<kByExponent>(value, scale, reach));
      }
    }
    reduce_narrow_terms(plan, tile, largest);
  }
}

void narrow_tile(const BeatPlan& plan, const NarrowTile& tile) {
  (plan.by_exponent ? run_narrow_tile<true> : run_narrow_tile<false>)(plan, tile);
}

HWY_INLINE void sum_wide_products(const WideTile& tile, std::size_t row_length, std::size_t first,
                                  std::size_t length, Doubles (&sums)[kCells]) {
#pragma GCC unroll 8
  for (Doubles& sum : sums) sum = hn::Zero(kF64);
  for (std::size_t k = first; k < first + length; ++k) {
#pragma GCC unroll 8
    for (std::size_t cell = 0; cell < kCells; ++cell) {
      const Doubles a = hn::Set(kF64, tile.a[cell / kTileVectors * row_length + k]);
      const Doubles b =
          hn::LoadU(kF64, tile.b + (k * kTileVectors + cell % kTileVectors) * kWideLanes);
      sums[cell] = hn::MulAdd(a, b, sums[cell]);
    }
  }
}

// Every finite term but zero lies between these. Clamping keeps the window finite, so that a NaN
// or Inf passes through to the sum.
constexpr double kBelowAllTerms = 0x1p-400;
constexpr double kAboveAllTerms = 0x1p400;

HWY_INLINE void reduce_wide_terms(const BeatPlan& plan, const WideTile& tile,
                                  const Doubles (&largest)[kCells]) {
  Window<Doubles> windows[kCells];
  Doubles sums[kCells];
#pragma GCC unroll 8
  for (std::size_t cell = 0; cell < kCells; ++cell) {
    windows[cell] =
        window_under(hn::Min(largest[cell], hn::Set(kF64, kAboveAllTerms)), plan.window);
    sums[cell] = hn::Zero(kF64);
  }
  for (std::size_t term = 0; term < plan.terms; ++term) {
#pragma GCC unroll 8
    for (std::size_t cell = 0; cell < kCells; ++cell) {
      sums[cell] += hn::Trunc(hn::Load(kF64, tile.terms + (term * kCells + cell) * kWideLanes) *
                              windows[cell].inverse);
    }
  }
#pragma GCC unroll 8
  for (std::size_t cell = 0; cell < kCells; ++cell) {
    float* acc = tile.sums + cell * kWideLanes;
    const Doubles total = add_round_to_odd(load_promoted(acc), sums[cell] * windows[cell].step);
    const auto rounded = hn::DemoteTo(kHalfF32, total);
    const auto nan = hn::Set(kHalfF32, std::bit_cast<float>(kFp32Nan));
    hn::StoreU(hn::IfThenElse(hn::IsNaN(rounded), nan, rounded), kHalfF32, acc);
  }
}

template <bool kByExponent>
void run_wide_tile(const BeatPlan plan, const WideTile tile) {
  const std::size_t row_terms = tile.beats * plan.terms;
  const Doubles reach = hn::Set(kF64, std::ldexp(1.0, plan.reach));
  for (std::size_t first = 0; first < row_terms; first += plan.terms) {
    Doubles largest[kCells];
#pragma GCC unroll 8
    for (Doubles& value : largest) value = hn::Set(kF64, kBelowAllTerms);
    for (std::size_t term = first; term < first + plan.terms; ++term) {
      Doubles sums[kCells];
      sum_wide_products(tile, row_terms * plan.term_length, term * plan.term_length,
                        plan.term_length, sums);
#pragma GCC unroll 8
      for (std::size_t cell = 0; cell < kCells; ++cell) {
        const Doubles scale = kByExponent ? term_scale(tile, row_terms, term, cell) : reach;
        hn::Store(sums[cell], kF64, tile.terms + ((term - first) * kCells + cell) * kWideLanes);
        largest[cell] = hn::Max(largest[cell], anchor_of<kByExponent>(sums[cell], scale, reach));
      }
    }
    reduce_wide_terms(plan, tile, largest);
  }
}

void wide_tile(const BeatPlan& plan, const WideTile& tile) {
  (plan.by_exponent ? run_wide_tile<true> : run_wide_tile<false>)(plan, tile);
}

}  // namespace
}  // namespace bdr::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
