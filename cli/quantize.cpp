#include <fmt/format.h>
#include <fmt/ranges.h>

#include <optional>
#include <ostream>

#include "bdr/sim/io/axes.h"
#include "bdr/sim/io/code_files.h"
#include "bdr/sim/io/tensor_file.h"
#include "bdr/sim/quantizer.h"
#include "bdr/support/error.h"
#include "bdr/support/text.h"
#include "command.h"
#include "json_output.h"
#include "tensor_options.h"

namespace bdr::cli {
namespace {

class QuantizeCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.required("format", &format_, "The format, such as mx6 or mxfp4");
    arguments.required("input", &input_, kTensorHelp);
    common_.declare(arguments);
    arguments.option("--axis", &axis_,
                     "The axis that blocks run along (default: the last, or that of code files)");
    arguments.option("--codes", &codes_folder_,
                     "A folder for the raw fields, as codes.npz and as $readmemh files");
    arguments.option("-r", &unit_options_.r,
                     "Elements per line of a $readmemh file (default: 64, or k1 if larger)");
  }

  int run(const Arguments& arguments) override {
    const UnitConfig unit = make_unit(format_, unit_options_);
    if (unit.has_modes()) {
      throw InputError("a tensor is quantized to one format; name one of {}", unit.name());
    }
    const ScalingOptions scaling = common_.scaling(unit.a);
    if ((arguments.given("-r") || arguments.given("--codes")) && codes_folder_.empty()) {
      throw InputError("the code files need a folder; give --codes DIR");
    }
    Operand operand = common_.read(input_, unit.a);
    const std::size_t stored_axis = operand.axis.value_or(resolve_axis(operand.values, -1));
    const std::size_t axis = axis_ ? resolve_axis(operand.values, *axis_) : stored_axis;
    const bool own_bits = operand.codes && axis == stored_axis;
    if (own_bits) {
      common_.note_own_bits(input_);
    } else {
      if (operand.codes) {
        common_.note(fmt::format(
            "{}: its own bits cannot be used, as they run along axis {}; the values are quantized "
            "again",
            quote(input_), stored_axis));
      }
      operand = quantize_along(unit.a, scaling, std::move(operand.values), axis);
    }
    write_outputs(operand, {unit.r, axis});
    report(unit.a, operand.values.shape, axis, scaling, own_bits);
    return kExitDone;
  }

 private:
  [[nodiscard]] Operand quantize_along(const Format& format, const ScalingOptions& scaling,
                                       Tensor tensor, std::size_t axis) const {
    const std::size_t last = resolve_axis(tensor, -1);
    if (axis != last && !can_hold_nan(format)) {
      choose_scaling(format, tensor);  // Reports a NaN by its position before the axes move.
    }
    tensor = move_axis(std::move(tensor), axis, last);
    Operand result;
    if (!codes_folder_.empty()) result.codes = quantize(format, tensor, scaling, common_.jobs);
    tensor = round_trip(format, tensor, scaling, common_.jobs);
    result.values = move_axis(std::move(tensor), last, axis);
    return result;
  }

  // Nested, so that a failure of either output leaves neither.
  void write_outputs(const Operand& result, const CodeLayout& layout) {
    write_file(common_.output, [&](std::ostream& stream) {
      write_npy(stream, result.values);
      if (!codes_folder_.empty() && stream.flush()) {
        code_files_ = write_code_files(codes_folder_, *result.codes, layout);
      }
    });
  }

  void report(const Format& format, const std::vector<std::size_t>& shape, std::size_t axis,
              const ScalingOptions& options, bool own_bits) const {
    const std::string_view scaling =
        own_bits ? kStoredScaling : scaling_name(effective_scaling(format, options));
    common_.print_notes();
    if (common_.json) {
      print_json(Json::array({{{"format", format.name},
                               {"shape", shape},
                               {"axis", axis},
                               {"scaling", scaling},
                               {"rounding", rounding_name(options.rounding)},
                               {"own_bits", own_bits},
                               {"bits_per_element", format.bits_per_element()},
                               {"output", common_.output},
                               {"code_files", code_files_}}}));
      return;
    }
    fmt::print("{}: {} along axis {}, scaling {}, {:g} bits per element\nWrote {}\n", format.name,
               shape_text(shape), axis, scaling, format.bits_per_element(),
               printable(common_.output));
    if (code_files_.empty()) return;
    fmt::print("Wrote {} to {}\n", fmt::join(code_files_, ", "), printable(codes_folder_));
  }

  std::string format_;
  std::string input_;
  std::string codes_folder_;
  std::optional<int> axis_;
  UnitOptions unit_options_;
  TensorOptions common_;
  std::vector<std::string> code_files_;
};

const bool kQuantizeRegistered = register_command<QuantizeCommand>(
    "quantize", "Round a tensor to a format, and write its values or raw codes",
    "bdr quantize mx6 model.safetensors:fc1.weight -o fc1.npy --codes fc1_codes");

}  // namespace
}  // namespace bdr::cli
