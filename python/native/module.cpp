// The extension module bdr._native. Arrays come through the buffer protocol, so one build works
// with any NumPy. The package has already given them the right type and shape.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cfenv>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "batches.h"
#include "bdr/core/unit_options.h"
#include "bdr/sim/io/tensor_file.h"
#include "bdr/sim/mode_choice.h"
#include "bdr/sim/qsnr.h"
#include "bdr/support/error.h"
#include "bdr/support/resources.h"
#include "replay.h"

namespace py = pybind11;

namespace bdr::python {
namespace {

// While it lives, other Python threads run, and subnormals count even if the caller flushes them.
class Computing {
 public:
  Computing() {
    std::fegetenv(&callers_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~Computing() { std::fesetenv(&callers_); }
  Computing(const Computing&) = delete;
  Computing& operator=(const Computing&) = delete;

 private:
  py::gil_scoped_release release_;
  std::fenv_t callers_{};
};

// Holds on to an array's memory. All but stack() need C order.
template <typename Item>
class Array {
 public:
  explicit Array(const std::optional<py::buffer>& buffer, bool writable = false) {
    if (!buffer) return;
    info_ = buffer->request(writable);
    shape_.assign(info_.shape.begin(), info_.shape.end());
  }

  [[nodiscard]] std::span<Item> values() const {
    return {static_cast<Item*>(info_.ptr), static_cast<std::size_t>(info_.size)};
  }
  [[nodiscard]] TensorView tensor() const { return TensorView::over(values().data(), shape_); }
  /// A lone matrix is a stack of one.
  [[nodiscard]] MatrixStack stack() const {
    MatrixStack matrices{values().data(), {1, 1, 1}};
    for (std::size_t axis = 0, to = 3 - shape_.size(); axis < shape_.size(); ++axis, ++to) {
      matrices.shape.at(to) = shape_[axis];
      matrices.strides.at(to) = info_.strides[axis] / info_.itemsize;
    }
    return matrices;
  }

 private:
  py::buffer_info info_;
  std::vector<std::size_t> shape_;
};

int checked_jobs(int jobs) {
  if (jobs < 0 || jobs > 1024) throw InputError("--jobs must be in 0..1024, not {}", jobs);
  return jobs;
}

Multiplier make_multiplier(const std::string& format,
                           const std::vector<std::pair<std::string, std::string>>& words,
                           const std::string& mode) {
  UnitOptions options;
  for (const auto& [key, word] : words) unit_option(key).set(options, word);
  const UnitConfig unit = make_unit(format, options);
  return {unit, find_mode(unit, mode)};
}

// The options for a model's product number `products`: each draws random numbers of its own.
ScalingWords words_after(ScalingWords words, std::uint64_t products) {
  const ScalingOptions options = make_scaling(words);
  if (options.rounding == ElementRounding::Stochastic) words.seed = options.seed + products;
  return words;
}

bool multiply(const Multiplier& unit, const py::buffer& a, const py::buffer& b,
              const py::buffer& product, const ScalingWords& scaling, int jobs,
              const std::optional<py::buffer>& start, const std::optional<py::buffer>& exact) {
  const Array<const float> a_array(a), b_array(b);
  const Array<float> product_array(product, true);
  const Array<const double> start_array(start);
  const Array<double> exact_array(exact, true);
  const Computing computing;
  return multiply_stacks(unit, a_array.stack(), b_array.stack(),
                         {make_scaling(scaling), checked_jobs(jobs), nullptr, start_array.values()},
                         {product_array.values(), exact_array.values()});
}

void save_product(const Multiplier& multiplier, const std::string& folder, const py::buffer& a,
                  const py::buffer& b, const ScalingWords& words, std::size_t bench_rows) {
  const UnitConfig& own = multiplier.own_unit();
  const ScalingOptions scaling = make_scaling(words);
  const Array<const float> a_array(a), b_array(b);
  const Computing computing;
  write_replay(folder, multiplier, quantize(own.a, a_array.tensor(), scaling),
               quantize(own.b, b_array.tensor(), scaling_of_b(scaling)), bench_rows);
}

void quantize_array(const std::string& format, const py::buffer& values, const py::buffer& rounded,
                    const ScalingWords& scaling, int jobs) {
  const Array<const float> input(values);
  const Array<float> output(rounded, true);
  const Computing computing;
  round_trip(parse_format(format), input.tensor(), output.values(), make_scaling(scaling),
             checked_jobs(jobs));
}

py::dict qsnr_report(const std::string& name, const py::buffer& values, const ScalingWords& words,
                     int jobs) {
  const Format format = parse_format(name);
  const ScalingOptions scaling = make_scaling(words, kQsnrScaling);
  const Array<const float> input(values);
  const Qsnr qsnr = [&] {
    const Computing computing;
    return measure_qsnr(format, input.tensor(), scaling, checked_jobs(jobs));
  }();
  py::dict report;
  report["format"] = format.name;
  report["qsnr_db"] = qsnr.mean_db();
  report["bound_db"] = qsnr_bound_db(format, input.tensor().columns(), scaling.rounding);
  report["worst_db"] = qsnr.rows > qsnr.exact_rows ? qsnr.worst_db : qsnr.mean_db();
  report["pooled_db"] = qsnr.pooled_db();
  report["vectors"] = qsnr.rows;
  report["exact_vectors"] = qsnr.exact_rows;
  return report;
}

std::pair<Tensor, std::vector<std::string>> load_tensor(const std::string& spec) {
  const Computing computing;
  std::vector<std::string> notes;
  Tensor tensor = read_tensor(spec, &notes);
  return {std::move(tensor), notes};
}

py::buffer_info tensor_buffer(Tensor& tensor) {
  const std::vector<py::ssize_t> shape(tensor.shape.begin(), tensor.shape.end());
  std::vector<py::ssize_t> strides(shape.size(), sizeof(float));
  for (std::size_t axis = shape.size(); axis-- > 1;)
    strides[axis - 1] = strides[axis] * shape[axis];
  return {tensor.values.data(), shape, strides};
}

// Later translators are asked first.
void define_errors(py::module_& module) {
  const py::handle error = py::register_exception<Error>(module, "Error");
  py::register_exception<ToolError>(module, "ToolError", error);
  py::register_exception<InputError>(module, "InputError",
                                     py::make_tuple(error, py::handle(PyExc_ValueError)));
}

}  // namespace

PYBIND11_MODULE(_native, module) {
  module.attr("__version__") = std::string(version());
  define_errors(module);
  py::class_<Tensor>(module, "Tensor", py::buffer_protocol()).def_buffer(tensor_buffer);
  py::class_<ScalingWords>(module, "Scaling")
      .def(py::init<std::optional<std::string>, std::optional<std::uint64_t>,
                    std::optional<std::string>, std::optional<std::uint64_t>>())
      .def("after", words_after);
  py::class_<Multiplier>(module, "Unit")
      .def(py::init(&make_multiplier))
      .def_property_readonly("arguments",
                             [](const Multiplier& self) { return self.unit().arguments(); })
      .def_property_readonly("format",
                             [](const Multiplier& self) { return self.own_unit().a.name; })
      .def_property_readonly("mode", &Multiplier::mode)
      .def_property_readonly("has_modes",
                             [](const Multiplier& self) { return self.unit().has_modes(); })
      .def_property_readonly(
          "gives_integers",
          [](const Multiplier& self) { return self.unit().result == ResultType::Int32; })
      .def("multiply", multiply)
      .def("write_replay", save_product);
  module.def("quantize", quantize_array);
  module.def("qsnr", qsnr_report);
  module.def("load", load_tensor);
}

}  // namespace bdr::python
