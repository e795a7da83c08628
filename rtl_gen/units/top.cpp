#include "bdr/rtl_gen/units/top.h"

#include <fmt/format.h>

#include <map>

#include "bdr/core/ports.h"
#include "bdr/rtl_gen/units/dot.h"
#include "bdr/rtl_gen/units/quantizer.h"

namespace bdr::words {
namespace {

class TopBuilder {
 public:
  explicit TopBuilder(const UnitConfig& unit) : unit_(unit) {}

  Design build() {
    const std::vector<Port> ports = unit_ports(unit_);
    for (const Port& port : ports) {
      if (port.direction == Direction::Output || port.name == "clk_i" || port.name == "rst_ni")
        continue;
      design_.inputs.push_back(pins_[port.name] =
                                   input(port.name, port.item_bits, port.count, port.meaning));
    }
    const Value results = unit_.is_combinational() ? datapath(pins_["c_i"]) : registered_results();
    if (unit_.is_combinational()) design_.pipelined = results;
    int taken = 0;
    for (const Port& port : ports) {
      if (port.direction == Direction::Input) continue;
      design_.outputs.push_back(
          {port.name, port.meaning, "",
           port.is_data ? slice(results, taken, port.width()) : pins_[port.name]});
      taken += port.is_data ? port.width() : 0;
    }
    return design_;
  }

 private:
  // The data outputs, in port order.
  Value datapath(const Value& c, const Value& is_valid = {}) {
    if (unit_.kind == UnitKind::Quantizer) {
      design_.description =
          fmt::format("Converts {} floats per beat to {}.", unit_.r, unit_.a.name);
      const Operand fields = quantize_blocks(unit_, pins_["in_data_i"]);
      return concat({fields.elements, fields.micros, fields.scales});
    }
    design_.description = dot_description();
    const auto operand = [&](const std::string& name) {
      return Operand{nullptr, pins_[name + "_elem_i"], pins_[name + "_micro_i"],
                     pins_[name + "_scale_i"], pins_[name + "_mode_i"]};
    };
    return dot_results(unit_, {operand("a"), operand("b"), pins_["format_i"], c, is_valid});
  }

  [[nodiscard]] std::string dot_description() const {
    const std::string what =
        unit_.is_tile() ? fmt::format("{} x {} dot products", unit_.tile.rows, unit_.tile.columns)
                        : "A dot product";
    return fmt::format("{} of {} elements per beat{}, accumulated in {}.", what, unit_.r,
                       unit_.has_modes() ? " times the mode's rate" : "",
                       unit_.result == ResultType::Int32 ? "32-bit integers" : "FP32");
  }

  Value registered_results() {
    const int latency = unit_.latency;
    const Value valid = state("valid_q", latency, {true, loop_lead()},
                              "Bit i: a beat is behind cut i + 1. The top bit: a result is ready.");
    pins_["out_valid_o"] = valid.top();
    if (unit_.backpressure) {
      design_.advance = named("advance", ~valid.top() | pins_["out_ready_i"],
                              "A result that is not taken stalls the whole pipeline.");
      pins_["in_ready_o"] = design_.advance;
    }
    const Value beats = concat({pins_["in_valid_i"], resized(valid, latency - 1)});
    if (unit_.load_on_valid) {
      // The cuts inside an interleaved loop also hold the sums of idle turns.
      const Value in_loop = concat(std::vector(loop_lead(), flag(true)));
      design_.cut_enables =
          concat({resized(beats, latency - 1 - loop_lead()), in_loop}) & design_.advance;
    }
    if (unit_.accumulates()) return accumulator(valid, beats);
    design_.pipelined = datapath(pins_["c_i"]);
    Value result = state("result_q", design_.pipelined.width(), {}, last_cut("the result"));
    design_.loads = {
        {result, design_.pipelined, unit_.load_on_valid ? takes_beat(beats) : design_.advance},
        {valid, beats, design_.advance}};
    return result;
  }

  Value accumulator(const Value& valid, const Value& beats) {
    const int latency = unit_.latency;
    const bool takes_turns = unit_.interleave > 1;
    const Value last =
        state("last_q", latency - 1, {}, "Bit i: the beat behind cut i + 1 ends its dot product.");
    const Value is_open =
        state("sum_is_open_q", unit_.interleave, {true, loop_lead()},
              takes_turns ? "A bit for each turn, set while its dot product is running. The top "
                            "one belongs to the sum in accumulator_q."
                          : "Set between the first and the last beat of a dot product.");
    Value sum = state("accumulator_q", kFp32.bits() * unit_.tile.cells(), {false, loop_lead()},
                      last_cut("the running sum, and after a last beat the result"));
    // These gates stay in the top, where synthesis keeps them, so a power-up X ends here.
    const Value so_far =
        named("sum_so_far", sum & is_open.top(), "Each dot product starts from +0.");
    const Value lasts = concat({pins_["in_last_i"], last});
    if (takes_turns) {
      const int entry = latency - unit_.interleave;
      design_.pipelined = datapath(so_far, beats[entry]);
      const Value stays_open = select(beats[entry], ~lasts[entry], is_open.top());
      design_.loads = {
          {sum, design_.pipelined, design_.advance},
          {is_open, concat({stays_open, resized(is_open, loop_lead())}), design_.advance}};
    } else {
      design_.pipelined = datapath(so_far);
      const Value adds = takes_beat(beats);
      design_.loads = {{sum, design_.pipelined, adds}, {is_open, ~lasts.top(), adds}};
    }
    design_.loads.push_back({last, resized(lasts, latency - 1), design_.advance});
    design_.loads.push_back(
        {valid, concat({resized(beats, latency - 1), beats.top() & lasts.top()}), design_.advance});
    return sum;
  }

  // Whether a beat enters the last cut.
  [[nodiscard]] Value takes_beat(const Value& beats) const {
    return unit_.backpressure ? named("adds_beat", design_.advance & beats.top()) : beats.top();
  }

  // The register cuts that the accumulator's loop has besides the last.
  [[nodiscard]] int loop_lead() const { return unit_.interleave - 1; }

  [[nodiscard]] std::string last_cut(const char* content) const {
    return fmt::format("Register cut {0} of {0}: {1}.", unit_.latency, content);
  }

  const UnitConfig& unit_;
  std::map<std::string, Value> pins_;
  Design design_;
};

}  // namespace

Design design_of(const UnitConfig& unit) { return TopBuilder(unit).build(); }

}  // namespace bdr::words
