#include "bdr/rtl_gen/units/dot.h"

#include <fmt/format.h>

#include <utility>

#include "bdr/rtl_gen/units/beat_result.h"
#include "bdr/rtl_gen/units/hadamard.h"
#include "bdr/rtl_gen/units/mode_terms.h"
#include "bdr/rtl_gen/units/shared_dsps.h"

namespace bdr::words {
namespace {

Value decode_format(const UnitConfig& unit, const Value& format) {
  if (!unit.has_modes()) return {};
  std::vector<Value> is_mode(unit.modes.size());
  for (std::size_t code = 0; code < is_mode.size(); ++code)
    is_mode[code] = ~any(format ^ constant(code, format.width()));
  return named("is_mode", concat({concat(is_mode), ~any(concat(is_mode))}),
               "A bit for each mode. The top one is for codes past the last.");
}

Value lone_result(const UnitConfig& unit, const DotInputs& in) {
  const Operands operands{fields_of_mode(unit, 0, in.a), fields_of_mode(unit, 1, in.b)};
  return beat_result({unit}, {hadamard_terms(unit, operands)}, {{}, in.is_valid}, in.c);
}

Value cell_result(const SlotPlan& plan, const CellInputs& inputs, const Value& is_valid,
                  const Value& c) {
  return beat_result(plan.modes, terms_of_modes(plan, inputs), {inputs.is_mode, is_valid}, c);
}

// Each copy of the module gets the next operand.
Operand input_ports(Module& module, const std::string& side, const Operand& ports) {
  return {nullptr, module.input(side + "_elem_i", ports.elements),
          module.input(side + "_micro_i", ports.micros),
          module.input(side + "_scale_i", ports.scales),
          module.input(side + "_mode_i", ports.mode)};
}

// With `times` equal to the module's copies, all of them get the whole arrays.
DecodedOperand input_decoded(Module& module, const std::string& side, const DecodedOperand& operand,
                             int times) {
  return operand.through([&](const std::string& name, const Value& array) {
    return module.input(fmt::format("{}_{}_i", side, name), repeated(array, times));
  });
}

DecodedOperand decode_columns(const SlotPlan& plan, const Operand& b, const Value& is_mode) {
  Module column("column", "hadamard", "Decodes one operand b for all cells of its column.",
                plan.tile.columns);
  const Operand ports = input_ports(column, "b", b);
  return decode_operand(plan, 1, ports, column.input("is_mode_i", is_mode))
      .through([&](const std::string& name, const Value& array) {
        return column.output(name + "_o", array);
      });
}

Value tile_results(const SlotPlan& plan, const DotInputs& in, const Value& is_mode) {
  const auto [rows, columns] = plan.tile;
  const DecodedOperand all_b = decode_columns(plan, in.b, is_mode);
  Module row("row", "hadamard", "Decodes one operand a, and multiplies it by every operand b.",
             rows);
  Module cell("cell", "hadamard", "One dot product of decoded operands, added to c.", columns);
  const Value row_is_mode = row.input("is_mode_i", is_mode);
  const DecodedOperand a = decode_operand(plan, 0, input_ports(row, "a", in.a), row_is_mode);
  CellInputs inside{input_decoded(cell, "a", a, columns),
                    input_decoded(cell, "b", input_decoded(row, "b", all_b, rows), 1),
                    cell.input("is_mode_i", row_is_mode), std::vector<Value>(plan.banks.size())};
  for (std::size_t i = 0; i < plan.banks.size(); ++i) {
    const DspPacking& packing = plan.banks[i].packing;
    if (packing.columns == 1) continue;
    const Value packed = pack_columns(packing, all_b.banks[i].significands, columns);
    const Value products =
        packed_products(packing, a.banks[i].significands, plan.banks[i].significands(1),
                        row.input(fmt::format("packed{}_i", i), repeated(packed, rows)), columns);
    inside.shared_products[i] = cell.input(fmt::format("products{}_i", i), products);
  }
  const auto take = [&](const char* port, const Value& array) {
    return cell.input(port, row.input(port, array));
  };
  const Value is_valid = take("valid_i", in.is_valid);
  const Value c = take("c_i", split(in.c, kFp32.bits(), rows * columns));
  return concat(
      {row.output("result_o", cell.output("result_o", cell_result(plan, inside, is_valid, c)))});
}

UnitConfig transposed(UnitConfig unit) {
  std::swap(unit.a, unit.b);
  std::swap(unit.tile.rows, unit.tile.columns);
  for (UnitMode& mode : unit.modes) std::swap(mode.a, mode.b);
  return unit;
}

}  // namespace

Value dot_results(const UnitConfig& unit, const DotInputs& in) {
  if (!unit.has_modes() && !unit.is_tile()) return lone_result(unit, in);
  // Cells share most along a row, and products commute.
  if (unit.tile.columns == 1 && unit.is_tile())
    return dot_results(transposed(unit), {in.b, in.a, in.format, in.c, in.is_valid});
  SlotPlan plan = plan_slots(unit);
  const Value is_mode = decode_format(unit, in.format);
  if (unit.is_tile()) {
    for (Bank& bank : plan.banks) bank.packing = dsp_packing(plan, bank);
    return tile_results(plan, in, is_mode);
  }
  return cell_result(
      plan,
      {decode_operand(plan, 0, in.a, is_mode), decode_operand(plan, 1, in.b, is_mode), is_mode,
       std::vector<Value>(plan.banks.size())},
      in.is_valid, in.c);
}

}  // namespace bdr::words
