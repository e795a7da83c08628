// Sums for an FPGA. A carry chain costs one LUT a bit, half of what a row of full adders does, so a
// sum is a tree of two-operand adders. Its products are DSP blocks or LUT-sized tables.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

#include "bdr/rtl_gen/asic/multiplier.h"
#include "bdr/rtl_gen/gates/cheapest.h"
#include "bdr/rtl_gen/lower/dsp_use.h"
#include "bdr/rtl_gen/lower/operations.h"

namespace bdr::hw {
namespace {

// value * 2^shift + carry
struct Summand {
  Number value;
  int shift = 0;
  Bit carry = kZero;
};

struct SignedFactors {
  Number x;
  Number y;
  Bit negate;
};

Lowered plain(const Number& number) { return {number.bits(), number.range()}; }

Summand summand_of(const Addend& addend) {
  const Range range = addend.carry == kZero ? addend.range : addend.range + Range{-1, 0};
  return {{concat({addend.low, {addend.top}}), range}, 0, addend.carry};
}

// The number that a pattern of the field's bits stands for.
std::int64_t value_at(const Number& field, std::uint64_t pattern) {
  const std::int64_t span = std::int64_t{1} << field.width();
  const auto value = static_cast<std::int64_t>(pattern % span);
  return field.range().is_signed() && 2 * value >= span ? value - span : value;
}

// Up to `width` bits from `low` up. Only the top field has the sign.
Number field_of(const Number& number, int low, int width) {
  if (low == 0 && width >= number.width()) return number;
  const Word bits = slice(number.bits(), low, std::min(width, number.width() - low));
  const bool has_sign = number.range().is_signed() && low + width >= number.width();
  return has_sign ? Number::from_signed(bits) : Number::from_unsigned(bits);
}

class FpgaAdder {
 public:
  explicit FpgaAdder(const Site& site)
      : site_(site), target_(site.parent.netlist().target()), family_(target_.fpga.value()) {}

  Lowered build(const LoweredSum& sum) {
    std::vector<Summand> summands;
    std::vector<SignedFactors> products;
    for (const LoweredTerm& term : sum.terms) {
      if (term.is_product()) {
        products.push_back({term.x.number(), term.y.number(), term.negate.bit()});
      } else {
        for (const Addend& addend : term.x.addends()) summands.push_back(summand_of(addend));
      }
    }
    // With the first product's sign taken out of the sum, only the others are negated.
    Bit sign = kZero;
    if (sum.pending != words::Pending::Nothing && summands.empty() && sum.constant == 0 &&
        !fits_a_table(products.front())) {
      sign = products.front().negate;
      for (SignedFactors& factors : products)
        factors.negate = named("signs_differ", factors.negate ^ sign);
    }
    add_products(products, sum.constant, summands);
    const Number total =
        sum_of_all(std::move(summands), site_.name + (sign == kZero ? "" : "_relative"));
    if (sign == kZero) return {total.extended(sum.width)};
    Lowered result = Lowered::of(to_addend({total.extended(sum.width), sum.range}, sign));
    named(site_.name, result.bits,
          "The first product's sign inverts the sum. A later adder adds the missing 1.");
    return result;
  }

 private:
  [[nodiscard]] Site site(const std::string& name) {
    return {site_.parent, name, std::exchange(reason_, "")};
  }

  [[nodiscard]] Number add(const std::string& name, const Number& a, const Number& b, Bit carry) {
    const Range range = a.range() + b.range() + Range{0, carry == kZero ? 0.0 : 1.0};
    LoweredSum sum{.terms = {}, .range = range, .width = range.width()};
    for (const Number& number :
         {a, b, Number::from_unsigned(carry == kZero ? Word() : Word{carry})}) {
      if (number.width() > 0) sum.terms.push_back({plain(number)});
    }
    return {asic_sum(site(name), sum).bits, range};
  }

  // The low bits that only one side has pass by the adder. It takes in one of the carries.
  Summand add(const std::string& name, const Summand& low, const Summand& high) {
    const int gap = high.shift - low.shift;
    const Range range = low.value.range() + high.value.range().shifted(gap);
    if (gap == 0) {
      const bool takes_low = high.carry == kZero;
      return {add(name, low.value, high.value, takes_low ? low.carry : high.carry), low.shift,
              takes_low ? kZero : low.carry};
    }
    const Word line = low.value.extended(std::max(low.value.width(), gap + 1));
    const Range scaled = low.value.range().shifted(-gap);
    const Number upper(slice(line, gap, width_of(line) - gap),
                       {std::floor(scaled.low), std::floor(scaled.high)});
    const Word sum = add(name + "_upper", upper, high.value, kZero).extended(range.width() - gap);
    return {named(name, Number(concat({slice(line, 0, gap), sum}), range)), low.shift, low.carry};
  }

  Number sum_of_all(std::vector<Summand> summands, const std::string& name) {
    std::ranges::stable_sort(summands, {}, &Summand::shift);
    for (int level = 1; summands.size() > 1; ++level) {
      std::vector<Summand> sums;
      for (std::size_t i = 0; i + 1 < summands.size(); i += 2) {
        const bool is_last =
            summands.size() == 2 && (summands[0].carry == kZero || summands[1].carry == kZero);
        const std::string own = is_last ? name : fmt::format("{}_level{}_{}", name, level, i / 2);
        sums.push_back(add(own, summands[i], summands[i + 1]));
      }
      if (summands.size() % 2 == 1) sums.push_back(summands.back());
      summands = std::move(sums);
    }
    const Summand& last = summands.front();
    return last.carry == kZero ? last.value : add(name, last.value, {}, last.carry);
  }

  [[nodiscard]] bool fits_a_table(const SignedFactors& factors) const {
    return !takes_dsp(factors) &&
           factors.x.width() + factors.y.width() + (factors.negate == kZero ? 0 : 1) <=
               family_.lut_inputs;
  }

  // One LUT for each bit of ±x * y.
  Number table(const std::string& name, const SignedFactors& factors) {
    const auto& [x, y, negate] = factors;
    const Range range =
        negate == kZero ? x.range() * y.range() : (x.range() * y.range()).either_sign();
    const int stride = static_cast<int>(std::bit_ceil(static_cast<unsigned>(range.width())));
    Leaf leaf(site(name));
    const Word index =
        leaf.input({concat({x.bits(), y.bits(), negate == kZero ? Word() : Word{negate}})}, "index")
            .bits;
    std::vector<Word> entries(1U << index.size());
    for (std::size_t at = 0; at < entries.size(); ++at) {
      const std::int64_t value = value_at(x, at) * value_at(y, at >> x.width());
      entries[at] =
          resized(constant_word(at >> (x.width() + y.width()) != 0 ? -value : value, range.width()),
                  stride);
    }
    const Word contents = concat(entries);
    for (const Bit bit : index) {
      for (std::size_t i = 0; i < entries.size() / 2; ++i)
        entries[i] = mux(bit, entries[2 * i + 1], entries[2 * i]);
      entries.resize(entries.size() / 2);
    }
    const Word bits = leaf.output("product_o", resized(entries.front(), range.width()));
    leaf.print_as({fmt::format("@TABLE@[@0@ +: {}]", range.width()),
                   {concat({Word(std::countr_zero(static_cast<unsigned>(stride))), index})},
                   bits,
                   contents});
    leaf.keep_whole(Target::luts(range.width()));
    return {bits, range};
  }

  // The product from tiles of x_bits by y_bits. A tile of one bit of y is a row of ANDs.
  Number tiled_product(const std::string& name, const Number& x, const Number& y, int x_bits,
                       int y_bits) {
    std::vector<Summand> tiles;
    for (int j = 0; j < y.width(); j += y_bits) {
      for (int i = 0; i < x.width(); i += x_bits) {
        const SignedFactors tile{field_of(x, i, x_bits), field_of(y, j, y_bits), kZero};
        const std::string own = fmt::format("{}_part{}", name, tiles.size());
        if (tile.y.width() > 1) {
          tiles.push_back({table(own, tile), i + j});
          continue;
        }
        const Number row(tile.x.bits() & tile.y.bits().front(), tile.x.range().hull({}));
        tiles.push_back(
            {tile.y.range().is_signed() ? negated(own, row, kOne) : named(own, row), i + j});
      }
    }
    return {sum_of_all(std::move(tiles), name).extended((x.range() * y.range()).width()),
            x.range() * y.range()};
  }

  Number lut_product(const std::string& name, const Number& x, const Number& y) {
    std::vector<std::function<Number()>> ways;
    for (int bits = 1; bits <= family_.lut_inputs - 2; ++bits) {
      const auto tile = [&, bits](const Number& wide, const Number& narrow) {
        ways.emplace_back([&, bits] {
          return tiled_product(name, wide, narrow,
                               bits == 1 ? wide.width() : family_.lut_inputs - bits, bits);
        });
      };
      tile(x, y);
      tile(y, x);
    }
    return cheapest<Number>(site_.parent.netlist(), ways, &Number::bits);
  }

  Number negated(const std::string& name, const Number& x, Bit negate) {
    if (negate == kZero) return x;
    if (x.width() < family_.lut_inputs) return named(name, negated_if(x, negate));
    const Summand flipped = summand_of(to_addend(x, negate));
    return {add(name, flipped.value, {}, negate).bits(), x.range().either_sign()};
  }

  [[nodiscard]] bool takes_dsp(const SignedFactors& factors) const {
    if (netlist_of(factors.y.bits()) == nullptr) return false;
    return hw::takes_dsp(target_, factors.x.width() + factors.y.width());
  }

  // x * y + addend, which a tool maps to one DSP block if the factors fit.
  Number multiply_add(const std::string& name, const Number& x, const Number& y,
                      const Number& addend) {
    Leaf leaf(site(name));
    const Factors factors{leaf.input(plain(x), "x").number(), leaf.input(plain(y), "y").number()};
    const Number c = leaf.input(plain(addend), "addend").number();
    const Range range = x.range() * y.range() + addend.range();
    const int width = std::max({range.width(), x.width(), y.width()});
    const Word bits = leaf.output("sum_o", product(factors).add(c).low_bits(width));
    leaf.print_as(
        {fmt::format("$signed(@0@) * $signed(@1@){}", c.width() > 0 ? " + $signed(@2@)" : ""),
         {factors.x.extended(width), factors.y.extended(width), c.extended(width)},
         bits});
    leaf.keep_whole(target_.dsp_block());
    return {bits, range};
  }

  // (x0 + x1 2^k) (y1 + y0 2^k) has x0 y0 + x1 y1 in its middle field.
  std::optional<Number> packed_pair(const std::string& name, const SignedFactors& first,
                                    const SignedFactors& second) {
    const auto range_of_x = [](const SignedFactors& factors) {
      return factors.negate == kZero ? factors.x.range() : factors.x.range().either_sign();
    };
    const Range low = range_of_x(first) * second.y.range();
    const Range middle =
        range_of_x(first) * first.y.range() + range_of_x(second) * second.y.range();
    const int k = std::max(middle.width(), Range{0, low.high - std::min(0.0, low.low)}.width());
    const auto [narrow, wide] =
        std::minmax({(range_of_x(first) + range_of_x(second).shifted(k)).value_bits(),
                     (second.y.range() + first.y.range().shifted(k)).value_bits()});
    if (narrow >= family_.dsp_narrow_bits || wide >= family_.dsp_wide_bits ||
        k + middle.width() < family_.narrowest_dsp_product)
      return {};
    const Number x0 = negated(name + "_x0", first.x, first.negate);
    const Number x =
        add(name + "_x", {x0}, {negated(name + "_x1", second.x, second.negate), k}).value;
    const Number y = add(name + "_y", {second.y}, {first.y, k}).value;
    // The bias keeps the low field from borrowing.
    const Range bias{std::max(0.0, -low.low), std::max(0.0, -low.low)};
    reason_ = fmt::format("One DSP block does two products: their sum starts at bit {}.", k);
    const Number all = multiply_add(
        name, x, y, {constant_word(static_cast<std::uint64_t>(bias.low), bias.width()), bias});
    return Number(slice(all.extended(k + middle.width()), k, middle.width()), middle);
  }

  void add_products(const std::vector<SignedFactors>& products, std::int64_t constant,
                    std::vector<Summand>& summands) {
    const Range start = Range::between(constant, constant);
    // DSP blocks add each other's results with no LUT.
    Number chain(constant_word(constant, start.width()), start);
    for (std::size_t i = 0; i < products.size(); ++i) {
      const auto& [x, y, negate] = products[i];
      const std::string name = products.size() == 1 ? site_.name : fmt::format("product{}", i);
      std::optional<Number> pair;
      if (takes_dsp(products[i]) && i + 1 < products.size())
        pair = packed_pair("products", products[i], products[i + 1]);
      if (pair) {
        summands.push_back({*pair});
        ++i;
      } else if (takes_dsp(products[i]) && x.width() + y.width() >= family_.narrowest_dsp_product) {
        chain = multiply_add(name, negated(name + "_x", x, negate), y, chain);
      } else if (x.width() + y.width() + (negate == kZero ? 0 : 1) <= family_.lut_inputs) {
        summands.push_back({table(name, products[i])});
      } else {
        summands.push_back(summand_of(to_addend(lut_product(name, x, y), negate)));
      }
    }
    if (chain.width() > 0) summands.push_back({chain});
  }

  const Site& site_;
  const Target& target_;
  const FpgaFamily& family_;
  std::string reason_ = site_.reason;  // Goes above the next operator.
};

}  // namespace

Lowered fpga_sum(const Site& site, const LoweredSum& sum) {
  if (std::ranges::all_of(sum.terms, &LoweredTerm::is_word)) return asic_sum(site, sum);
  if (sum.constant < 0 || std::ranges::any_of(sum.terms, &LoweredTerm::subtract)) {
    throw std::logic_error("a sum of products or items only adds");
  }
  return FpgaAdder(site).build(sum);
}

}  // namespace bdr::hw
