#include "bdr/sim/matmul.h"

#include <array>
#include <cmath>

#include "bdr/sim/io/axes.h"
#include "bdr/sim/io/tensor_file.h"
#include "bdr/sim/mode_choice.h"
#include "bdr/support/choice.h"
#include "bdr/support/error.h"
#include "bdr/support/table.h"
#include "bdr/support/text.h"
#include "bdr/tb/matmul_engine.h"
#include "command.h"
#include "json_output.h"
#include "tensor_options.h"

namespace bdr::cli {
namespace {

constexpr std::array<std::string_view, 3> kEngines{"model", "verilator", "systemc"};

QuantizedTensor take_codes(const char* name, Operand& operand, const Format& format,
                           const ScalingOptions& scaling, int jobs) {
  if (operand.codes) return std::move(*operand.codes);
  try {
    return quantize(format, operand.values, scaling, jobs);
  } catch (const InputError& error) {
    throw InputError("{}: {}", name, error.what());
  }
}

MatmulResult multiply(const UnitConfig& unit, Operand& a, Operand& b,
                      const MatmulOptions& options) {
  if (!a.codes && !b.codes) return matmul(unit, a.values, b.values, options);
  const UnitConfig own = mode_unit(unit, options.mode);
  const QuantizedTensor a_codes = take_codes("A", a, own.a, options.scaling, options.jobs);
  const QuantizedTensor b_codes =
      take_codes("B", b, own.b, scaling_of_b(options.scaling), options.jobs);
  return matmul(unit, a_codes, b_codes, options);
}

// Leading axes fold as those of A do, and a vector stands for a result of one row or column.
bool fits_result(const std::vector<std::size_t>& shape, const std::vector<std::size_t>& result) {
  const Tensor outline{shape, {}};
  if (outline.rows() == result[0] && outline.columns() == result[1]) return true;
  return shape.size() == 1 && result == std::vector<std::size_t>{shape[0], 1};
}

void require_whole(const std::vector<double>& c, std::size_t columns) {
  for (std::size_t i = 0; i < c.size(); ++i) {
    if (c[i] == std::floor(c[i])) continue;
    throw InputError("--c at [{}, {}] is {}, but an int32 sum starts from a whole number",
                     i / columns, i % columns, c[i]);
  }
}

std::string matmul_error_text(const MatmulError& error) {
  std::string text = error.compared == 0
                         ? "no finite output to compare"
                         : fmt::format("relative {:.3g} ({:.2f} dB), largest {:.3g}",
                                       error.relative, error.snr_db, error.max_abs);
  if (error.sampled) text += fmt::format("; from a sample of {} outputs", error.compared);
  if (error.not_finite > 0) text += fmt::format("; {} NaN or Inf left out", error.not_finite);
  return text;
}

class MatmulCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.required("format", &format_, "The format, such as mx9, or a list such as mx9+mx6@2");
    arguments.required("A", &a_, std::string("[M,K]. ") + kTensorHelp);
    arguments.required("B", &b_, "[N,K], in the same way");
    common_.declare(arguments);
    arguments.option("--c", &c_, "[M,N]: what each dot product starts from (default: +0)");
    arguments.option("--mode", &mode_,
                     "Which of a list's formats to run in, by name or index (default: the first)");
    arguments.option(
        "--engine", &engine_,
        "model (default), or the RTL under verilator or systemc; all give the same bits");
    arguments.flag("--full-error", &full_error_,
                   "Compare every output with FP64 (default: a sample past 2^28 multiplies)");
    arguments.unit_options(&options_);
  }

  int run(const Arguments& arguments) override {
    const UnitConfig unit = make_unit(format_, options_);
    const int mode = find_mode(unit, mode_);
    const UnitConfig own = mode_unit(unit, mode);
    MatmulOptions options{.scaling = common_.scaling(own.a), .jobs = common_.jobs, .mode = mode};
    const std::unique_ptr<MatmulEngine> engine = make_engine();
    options.engine = engine.get();
    Operand a = read_matrix("A", a_, own.a);
    Operand b = read_matrix("B", b_, own.b);
    std::vector<double> c;
    if (arguments.given("--c")) c = read_start(unit, {a.values.rows(), b.values.rows()});
    options.c = c;
    const MatmulResult result = multiply(unit, a, b, options);
    const MatmulError error = matmul_error(a.values, b.values, result, options, full_error_);
    if (unit.result == ResultType::Int32) {
      write_exact(result, c);
    } else {
      write_npy(common_.output, result.c);
    }
    common_.print_notes();
    report(unit, a.values.columns(), options, result, error);
    return kExitDone;
  }

 private:
  std::unique_ptr<MatmulEngine> make_engine() {
    engine_ = kEngines[choice_index("--engine", engine_, kEngines)];
    return engine_ == "model" ? nullptr : make_rtl_engine(parse_simulator(engine_), common_.jobs);
  }

  Operand read_matrix(const char* name, const std::string& spec, const Format& format) {
    Operand operand = common_.read(spec, format);
    Tensor& tensor = operand.values;
    const std::vector<std::size_t> shape = tensor.shape;
    const std::size_t last = resolve_axis(tensor, -1);
    const std::size_t axis = operand.axis.value_or(last);
    tensor = move_axis(std::move(tensor), axis, last);
    if (shape.size() != 2 || axis != last) {
      common_.note(fmt::format("{} is {} and is taken as {}{}", name, shape_text(shape),
                               shape_text({tensor.rows(), tensor.columns()}),
                               axis == last ? "" : ", with its block axis last"));
    }
    if (operand.codes) {
      common_.note_own_bits(spec);
      own_bits_.emplace_back(name);
    }
    return operand;
  }

  std::vector<double> read_start(const UnitConfig& unit, const std::vector<std::size_t>& shape) {
    WideTensor c;
    if (unit.result == ResultType::Int32) {
      c = read_wide_tensor(c_);
    } else {
      const Tensor rounded = common_.read(c_);
      c = {rounded.shape, {rounded.values.begin(), rounded.values.end()}};
    }
    if (!fits_result(c.shape, shape)) {
      throw InputError("--c is {}, but the result is {}; give it that shape", shape_text(c.shape),
                       shape_text(shape));
    }
    if (unit.interleave > 1) {
      common_.note("only c_i can take --c, so the unit runs with --acc port for --interleave");
    }
    return std::move(c.values);
  }

  // Float32 would round an int32 result from 2^24 on.
  void write_exact(const MatmulResult& result, const std::vector<double>& c) {
    if (result.scaled) {
      if (!c.empty()) common_.note("--c was rounded to whole multiples of the software scales");
      common_.note("the int32 sums times their software scales are written as float64");
      return write_npy(common_.output, result.c.shape, result.exact);
    }
    require_whole(c, result.c.columns());
    const std::vector<std::int32_t> sums(result.exact.begin(), result.exact.end());
    write_npy(common_.output, result.c.shape, sums);
  }

  void report(const UnitConfig& unit, std::size_t k, const MatmulOptions& options,
              const MatmulResult& result, const MatmulError& error) const {
    const UnitConfig own = mode_unit(unit, options.mode);
    const std::string_view scaling = own_bits_.size() == 2
                                         ? kStoredScaling
                                         : scaling_name(effective_scaling(own.a, options.scaling));
    const std::size_t m = result.c.rows();
    const std::size_t n = result.c.columns();
    if (common_.json) {
      const auto figure = [&](double value) { return error.compared > 0 ? Json(value) : Json(); };
      print_json(Json::array({{{"format", unit.name()},
                               {"mode", options.mode},
                               {"format_a", own.a.name},
                               {"format_b", own.b.name},
                               {"engine", engine_},
                               {"m", m},
                               {"n", n},
                               {"k", k},
                               {"r", own.r},
                               {"f", own.f},
                               {"scaling", scaling},
                               {"rounding", rounding_name(options.scaling.rounding)},
                               {"own_bits", own_bits_},
                               {"beats", result.beats},
                               {"cycles", result.cycles},
                               {"utilization", result.utilization},
                               {"relative_error", figure(error.relative)},
                               {"max_abs_error", figure(error.max_abs)},
                               {"snr_db", figure(error.snr_db)},
                               {"compared", error.compared},
                               {"not_finite", error.not_finite},
                               {"sampled", error.sampled},
                               {"output", common_.output}}}));
      return;
    }
    const std::string mode = fmt::format("mode {} ({}), ", options.mode, own.a.name);
    fmt::print("{}: {} times {} transposed; {}engine {}, scaling {}\n",
               shell_line(unit.arguments()), shape_text({m, k}), shape_text({n, k}),
               unit.has_modes() ? mode : "", engine_, scaling);
    fmt::print("Cycles on one unit: {} ({} beats of {} elements)\n",
               with_commas(static_cast<double>(result.cycles)),
               with_commas(static_cast<double>(result.beats)), own.r);
    fmt::print("Utilization: {:.1f}% of {} multiplies per cycle\n", 100 * result.utilization,
               with_commas(own.tile.cells() * own.r));
    fmt::print("Error against FP64: {}\nWrote {}\n", matmul_error_text(error),
               printable(common_.output));
  }

  std::string format_;
  std::string a_;
  std::string b_;
  std::string c_;
  std::string mode_ = "0";
  std::string engine_ = "model";
  bool full_error_ = false;
  UnitOptions options_;
  TensorOptions common_;
  std::vector<std::string> own_bits_;  // The operands whose stored bits are used.
};

const bool kMatmulRegistered = register_command<MatmulCommand>(
    "matmul", "Multiply A [M,K] by B [N,K] transposed, as the unit computes it",
    "bdr matmul mx9 activations.npy model.safetensors:fc1.weight -o c.npy --engine verilator");

}  // namespace
}  // namespace bdr::cli
