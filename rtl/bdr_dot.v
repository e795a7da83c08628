// A block-scaled dot-product unit with an FP32 or integer accumulator. The defaults are MX9.
// Fields are packed with index 0 in the lowest bits. The port of a field that the format lacks is
// one bit wide and ignored. The bdr_stage and bdr_cut attributes guide `bdr synth` and `bdr prove`.
module bdr_dot #(
  parameter integer ELEMENT        = 0,   // 0 sign-magnitude, 1 float, 2 E4M3 or E5M2 by the mode
                                          // port (set E = 5, M = 2), 3 two's complement.
  parameter integer E              = 0,   // Exponent bits of a float element, or else 0.
  parameter integer M              = 7,   // Magnitude or mantissa bits: an element has 1 + E + M.
  parameter integer K1             = 16,  // Elements per scale; 1 for scalar floats.
  parameter integer K2             = 2,   // Elements per micro field; ignored when D2 is 0.
  parameter integer D1             = 8,   // Bits of a scale; 0 for scalar floats, integers and VSQ.
  parameter integer D2             = 1,   // Bits of a micro field: a shift, or VSQ's multiplier.
  parameter integer B_ELEMENT      = ELEMENT,  // Operand b, where it differs from a.
  parameter integer B_E            = E,
  parameter integer B_M            = M,
  parameter integer B_K2           = K2,
  parameter integer B_D1           = D1,
  parameter integer B_D2           = D2,
  parameter integer R              = 64,  // Elements per beat.
  parameter integer F              = 25,  // Bits of the reduction window, with the sign.
  parameter integer ALIGN_EXPONENT = 0,   // 1: exponents anchor the window, not leading ones.
  parameter integer LATENCY        = 2,   // Cycles from the last beat to its result.
  parameter integer ACC_PORT       = 0,   // 1: every beat gives c_i + sum; in_last_i is ignored.
  parameter integer BACKPRESSURE   = 0,   // 1: a result holds until out_ready_i is high.
  parameter integer FNUZ           = 0,   // 1: a float with one more bias, no Inf, and NaN at -0.
  parameter integer B_FNUZ         = FNUZ,
  parameter integer FLOAT_SCALE    = 0,   // 1: scales are unsigned E4M3 numbers, as in NVFP4.
  parameter integer RESULT_INT32   = 0,   // 1: c_i and the result are integers that wrap.
  parameter integer ADDEND_WINDOW  = 0,   // 1: the addend is one more term of the window.
  parameter integer MIN_EXPONENT   = -256,  // The least anchor of that window. No term is this low.
  parameter integer ROUND_TO_ZERO  = 0,   // 1: the result is cut, not rounded to nearest even.
  parameter integer SUM_BITS       = 23,  // Fraction bits that the result keeps.
  parameter integer NAN_ONES       = 0,   // 1: NaN is 7fffffff, not 7fc00000.
  parameter integer INTERLEAVE     = 1,   // Dot products that take turns by cycle.
  parameter integer LOAD_ON_VALID  = 0    // 1: data registers hold while no beat enters them.
) (
  input  wire                                    clk_i,
  input  wire                                    rst_ni,
  input  wire                                    in_valid_i,
  output wire                                    in_ready_o,
  input  wire                                    in_last_i,
  input  wire [R*(1+E+M)-1:0]                    a_elem_i,
  input  wire [(D2 > 0 ? R/K2*D2 : 1)-1:0]       a_micro_i,
  input  wire [(D1 > 0 ? R/K1*D1 : 1)-1:0]       a_scale_i,
  input  wire                                    a_mode_i,
  input  wire [R*(1+B_E+B_M)-1:0]                b_elem_i,
  input  wire [(B_D2 > 0 ? R/B_K2*B_D2 : 1)-1:0] b_micro_i,
  input  wire [(B_D1 > 0 ? R/K1*B_D1 : 1)-1:0]   b_scale_i,
  input  wire                                    b_mode_i,
  input  wire [31:0]                             c_i,
  output wire                                    out_valid_o,
  input  wire                                    out_ready_i,
  output wire [31:0]                             out_result_o
);
  localparam integer A_ELEM_W  = R * (1 + E + M);
  localparam integer B_ELEM_W  = R * (1 + B_E + B_M);
  localparam integer A_MICRO_W = D2 > 0 && K2 > 0 ? R / K2 * D2 : 1;
  localparam integer B_MICRO_W = B_D2 > 0 && B_K2 > 0 ? R / B_K2 * B_D2 : 1;
  localparam integer A_SCALE_W = D1 > 0 && K1 > 0 ? R / K1 * D1 : 1;
  localparam integer B_SCALE_W = B_D1 > 0 && K1 > 0 ? R / K1 * B_D1 : 1;

  wire                 advance, valid, a_mode, b_mode;
  wire [A_ELEM_W-1:0]  a_elem;
  wire [B_ELEM_W-1:0]  b_elem;
  wire [A_MICRO_W-1:0] a_micro;
  wire [B_MICRO_W-1:0] b_micro;
  wire [A_SCALE_W-1:0] a_scale;
  wire [B_SCALE_W-1:0] b_scale;
  wire [31:0]          addend, result;

  assign in_ready_o = advance;

  bdr_pipeline #(
    .OPERANDS_W(A_ELEM_W + B_ELEM_W + A_MICRO_W + B_MICRO_W + A_SCALE_W + B_SCALE_W + 2),
    .LATENCY(LATENCY), .ACC_PORT(ACC_PORT), .BACKPRESSURE(BACKPRESSURE), .INTERLEAVE(INTERLEAVE),
    .LOAD_ON_VALID(LOAD_ON_VALID)
  ) u_pipeline (
    .clk_i(clk_i), .rst_ni(rst_ni), .in_valid_i(in_valid_i), .in_last_i(in_last_i), .format_i(1'b0),
    .operands_i({b_mode_i, a_mode_i, b_micro_i, a_micro_i, b_scale_i, a_scale_i, b_elem_i, a_elem_i}),
    .operands_o({b_mode, a_mode, b_micro, a_micro, b_scale, a_scale, b_elem, a_elem}),
    .c_i(c_i), .advance_o(advance), .valid_o(valid), .addend_o(addend), .results_i(result),
    .out_valid_o(out_valid_o), .out_ready_i(out_ready_i), .out_result_o(out_result_o)
  );

  bdr_datapath #(
    .ELEMENT(ELEMENT), .E(E), .M(M), .K1(K1), .K2(K2), .D1(D1), .D2(D2), .B_ELEMENT(B_ELEMENT),
    .B_E(B_E), .B_M(B_M), .B_K2(B_K2), .B_D1(B_D1), .B_D2(B_D2), .R(R), .F(F),
    .ALIGN_EXPONENT(ALIGN_EXPONENT), .FNUZ(FNUZ), .B_FNUZ(B_FNUZ), .FLOAT_SCALE(FLOAT_SCALE),
    .RESULT_INT32(RESULT_INT32), .ADDEND_WINDOW(ADDEND_WINDOW), .MIN_EXPONENT(MIN_EXPONENT),
    .ROUND_TO_ZERO(ROUND_TO_ZERO), .SUM_BITS(SUM_BITS), .NAN_ONES(NAN_ONES),
    .LATENCY(LATENCY), .INTERLEAVE(INTERLEAVE), .LOAD_ON_VALID(LOAD_ON_VALID)
  ) u_datapath (
    .clk_i(clk_i), .rst_ni(rst_ni), .advance_i(advance), .valid_i(valid),
    .a_elem_i(a_elem), .a_micro_i(a_micro), .a_scale_i(a_scale), .a_mode_i(a_mode),
    .b_elem_i(b_elem), .b_micro_i(b_micro), .b_scale_i(b_scale), .b_mode_i(b_mode),
    .addend_i(addend), .result_o(result)
  );
endmodule
