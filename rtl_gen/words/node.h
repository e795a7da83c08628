// The word-level graph in which units are written. It says what is computed, and leaves how to the
// lowering for a target.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "bdr/core/unit.h"
#include "bdr/rtl_gen/words/range.h"

namespace bdr::words {

struct Node;
struct ModuleBody;

/// An integer, or an array of like integers. It is two's complement when its range has negative
/// values. The default is the number 0, with no bits.
class Value {
 public:
  Value();
  explicit Value(Node node);

  [[nodiscard]] const Node& node() const { return *node_; }
  [[nodiscard]] const Range& range() const;
  /// Of one item.
  [[nodiscard]] int width() const;
  [[nodiscard]] int count() const;
  [[nodiscard]] bool empty() const { return width() == 0; }

  Value operator[](int bit) const;
  [[nodiscard]] Value top() const { return (*this)[width() - 1]; }
  [[nodiscard]] Value is_negative() const;

  /// Gives the value a wire in the Verilog, with the reason as its comment.
  friend Value named(const std::string& name, Value value, const std::string& reason);

 private:
  std::shared_ptr<Node> node_;
};

Value named(const std::string& name, Value value, const std::string& reason = "");

/// What a sum may leave for a later sum to add.
enum class Pending {
  Nothing,
  Carry,  ///< The +1 of a negation. The value may go through ports and scaled_up() on its way.
  Row,    ///< A whole row of carries. The value may only go through ports.
};

/// The operations. Each comment lists the operands; the function that makes one defines it.
namespace op {

struct Constant {
  std::uint64_t bits = 0;
};
struct Input {};  ///< A port of the module that reads it.
struct Register {
  bool resets = false;
  int lead = 0;  ///< The pipeline reads it this many cycles before its last.
};
struct Output {  ///< A port of an array of instances, with one item for each.
  std::shared_ptr<const ModuleBody> module;
};
struct Slice {  ///< word
  int low = 0;
};
struct Concat {};  ///< words, lowest first
struct Items {     ///< array
  int first = 0;
};
enum class Bitwise { And, Or, Xor };  ///< a, b
struct Select {};                     ///< condition, if set, if clear
struct Choose {};                     ///< a condition and a value for each choice
struct Any {};                        ///< word
struct AtLeast {};                    ///< a, b
struct Negate {                       ///< value, condition
  bool is_partial = false;
};
struct OnesComplement {};  ///< bits below the sign, sign
struct SumOfProducts {
  /// x * y, or every item of x when y is empty; negated while `negate` is set.
  struct Term {
    Value x;
    Value y{};
    Value negate{};
    bool subtract = false;
  };
  std::vector<Term> terms;
  std::int64_t constant = 0;
  Pending pending = Pending::Nothing;
};
struct ScaleUp {  ///< value, amount
  bool follows_another = false;
};
struct ShiftRight {  ///< word, amount, fill above, fill below
  int offset = 0;
  int width = 0;
  bool keeps_sticky = false;
};
struct LeadingOne {};  ///< word
struct Maximum {};     ///< values, counts
struct Normalize {     ///< word, sign, limit
  int shift_bits = 0;
  int keep = 0;
  int skipped_bits = 0;
};
struct Round {  ///< word, sign, sticky
  RoundingMode mode = RoundingMode::NearestEven;
};
struct Cheapest {};  ///< equal values

}  // namespace op

struct Node {
  std::variant<op::Constant, op::Input, op::Register, op::Output, op::Slice, op::Concat, op::Items,
               op::Bitwise, op::Select, op::Choose, op::Any, op::AtLeast, op::Negate,
               op::OnesComplement, op::SumOfProducts, op::ScaleUp, op::ShiftRight, op::LeadingOne,
               op::Maximum, op::Normalize, op::Round, op::Cheapest>
      op;
  std::vector<Value> operands{};
  Range range{};
  int width = range.width();
  int count = 1;
  std::string name{};
  std::string reason{};
};

}  // namespace bdr::words
