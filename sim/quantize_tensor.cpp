#include <algorithm>

#include "bdr/core/error.h"
#include "bdr/sim/quantizer.h"
#include "bdr/sim/tensor_rows.h"

namespace bdr {

QuantizedTensor quantize(const Format& format, const Tensor& tensor, const ScalingOptions& scaling,
                         int jobs) {
  const std::vector<RowScaling> scalings = choose_scaling(format, tensor, scaling, jobs);
  QuantizedTensor quantized{format, tensor.shape, std::vector<Codes>(scalings.size()),
                            std::vector<float>(scalings.size())};
  for_each_row(tensor, jobs, [&](std::size_t row) {
    quantized.rows[row] = quantize(format, tensor_row(tensor, row), scalings[row]);
    quantized.row_scales[row] = scalings[row].scale;
  });
  return quantized;
}

Tensor dequantize(const QuantizedTensor& quantized) {
  Tensor tensor{quantized.shape, {}};
  tensor.values.reserve(quantized.rows.size() * tensor.columns());
  for (std::size_t row = 0; row < quantized.rows.size(); ++row) {
    std::vector<float> values =
        dequantize(quantized.format, quantized.rows[row], quantized.row_scales.at(row));
    values.resize(tensor.columns());
    tensor.values.insert(tensor.values.end(), values.begin(), values.end());
  }
  return tensor;
}

Tensor round_trip(const Format& format, const Tensor& tensor, const ScalingOptions& scaling,
                  int jobs) {
  return dequantize(quantize(format, tensor, scaling, jobs));
}

void round_trip(const Format& format, const Tensor& tensor, std::span<float> output,
                const ScalingOptions& scaling, int jobs) {
  std::ranges::copy(round_trip(format, tensor, scaling, jobs).values, output.begin());
}

}  // namespace bdr
