// Drives the pins of the SystemC module through one dot product of two beats.
#include <bdr/sim/quantizer.h>
#include <bdr/sim/systemc/unit_module.h>

#include <bit>
#include <iostream>
#include <vector>

namespace {

constexpr int kLength = 16;  // One block of MX9.

struct OperandSignals {
  sc_core::sc_signal<sc_dt::sc_bv<8 * kLength>> elem;
  sc_core::sc_signal<sc_dt::sc_uint<kLength / 2>> micro;
  sc_core::sc_signal<std::uint32_t> scale;

  // Index 0 goes into the lowest bits.
  void write(const bdr::Codes& codes) {
    sc_dt::sc_bv<8 * kLength> elements;
    sc_dt::sc_uint<kLength / 2> micros;
    for (int i = 0; i < kLength; ++i) {
      elements.range(8 * i + 7, 8 * i) = codes.elem[i];
      micros[i / 2] = codes.micro[i / 2];
    }
    elem.write(elements);
    micro.write(micros);
    scale.write(codes.scale[0]);
  }
};

}  // namespace

int sc_main(int /*argc*/, char** /*argv*/) {
  bdr::UnitOptions options;
  options.r = kLength;
  const bdr::UnitConfig unit = bdr::make_unit("mx9", options);

  const sc_core::sc_time period(10, sc_core::SC_NS);
  sc_core::sc_clock clock("clock", period, 0.5, period / 2);  // Rises in the middle of each step.
  sc_core::sc_signal<bool> rst_n, in_valid, in_last, out_valid;
  sc_core::sc_signal<std::uint32_t> result;
  OperandSignals a, b;
  const bdr::systemc::UnitModule dot("dot", unit,
                                     {{"clk_i", clock},
                                      {"rst_ni", rst_n},
                                      {"in_valid_i", in_valid},
                                      {"in_last_i", in_last},
                                      {"a_elem_i", a.elem},
                                      {"a_micro_i", a.micro},
                                      {"a_scale_i", a.scale},
                                      {"b_elem_i", b.elem},
                                      {"b_micro_i", b.micro},
                                      {"b_scale_i", b.scale},
                                      {"out_valid_o", out_valid},
                                      {"out_result_o", result}});

  a.write(bdr::quantize(unit.a, std::vector<float>(kLength, 0.5F)));
  b.write(bdr::quantize(unit.b, std::vector<float>(kLength, 3.0F)));
  for (int cycle = 0; cycle < 8; ++cycle) {
    rst_n.write(cycle > 0);
    in_valid.write(cycle == 1 || cycle == 2);
    in_last.write(cycle == 2);
    if (out_valid.read()) {
      std::cout << "result " << std::bit_cast<float>(result.read()) << " at "
                << sc_core::sc_time_stamp() << '\n';
    }
    sc_core::sc_start(period);
  }
  return 0;
}
