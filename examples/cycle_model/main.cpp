// Streams three dot products through the cycle-accurate model while the consumer stalls once.
#include <bdr/sim/cycle_model.h>
#include <bdr/sim/quantizer.h>

#include <bit>
#include <cstdio>
#include <vector>

int main() {
  bdr::UnitOptions options;
  options.r = 32;
  options.latency = 3;
  options.backpressure = true;
  const bdr::UnitConfig unit = bdr::make_unit("mx6", options);
  bdr::CycleModel model(unit);

  constexpr int kBeatsPerDot = 2;
  constexpr int kBeats = 3 * kBeatsPerDot;
  int beat = 0;
  for (int cycle = 0; beat < kBeats || !model.empty(); ++cycle) {
    const int dot = beat / kBeatsPerDot;
    bdr::UnitInputs inputs;
    inputs.in_valid = beat < kBeats;
    inputs.beat.a = bdr::quantize(unit.a, std::vector<float>(unit.r, 1.5F));
    inputs.beat.b = bdr::quantize(unit.b, std::vector<float>(unit.r, static_cast<float>(dot + 1)));
    inputs.beat.last = beat % kBeatsPerDot == kBeatsPerDot - 1;
    inputs.out_ready = cycle != 6 && cycle != 7;

    const bdr::UnitOutputs outputs = model.step(inputs);
    if (inputs.in_valid && outputs.in_ready) ++beat;
    if (outputs.out_valid && inputs.out_ready) {
      std::printf("cycle %d: %g\n", cycle, std::bit_cast<float>(outputs.result.sum));
    }
  }
}
