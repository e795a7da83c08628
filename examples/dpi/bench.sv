// A bench that checks a generated unit against the golden model, called through DPI-C.
module bench;
  import bdr_dpi::*;

  localparam int Beats = 1000;

  // The ports of `bdr:m=4,k1=4 -r 8 --acc port --latency 0`, which CMakeLists.txt generates.
  logic [39:0] a_elem, b_elem;
  logic [3:0] a_micro, b_micro;
  logic [15:0] a_scale, b_scale;
  logic [31:0] c, result;

  small_dot dut (
    .a_elem_i(a_elem), .a_micro_i(a_micro), .a_scale_i(a_scale),
    .b_elem_i(b_elem), .b_micro_i(b_micro), .b_scale_i(b_scale),
    .c_i(c), .out_result_o(result)
  );

  chandle unit;
  floats_t values;
  elem_t elem;
  micro_t micro;
  scale_t scale;
  int unsigned expected;

  initial begin
    unit = open_unit("bdr:m=4,k1=4 -r 8");
    values = 0;
    c = 0;
    repeat (Beats) begin
      // Operand a is quantized from floats near 1, and operand b is raw bits.
      for (int i = 0; i < 8; i++) values[32*i+:32] = $urandom & 32'h81FF_FFFF | 32'h3E00_0000;
      quantize_beat(unit, "a", values, 0, elem, micro, scale);
      {a_elem, a_micro, a_scale} = {elem[39:0], micro[3:0], scale[15:0]};
      {b_elem, b_micro} = 44'({$urandom, $urandom});
      b_scale = 16'($urandom) & 16'h0303 | 16'h7C7C;
      #1;
      expected = dot_beat(unit, elem, micro, scale, 0,
                          elem_t'(b_elem), micro_t'(b_micro), scale_t'(b_scale), 0, c);
      if (result !== expected) $fatal(1, "the unit gave %h and the model %h", result, expected);
      c = result;
    end
    if (c == 0) $fatal(1, "nothing was accumulated");
    $display("%0d beats agree", Beats);
    bdr_unit_destroy(unit);
    $finish;
  end
endmodule
