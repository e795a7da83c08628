// term * 2^(exponent - EXP_MIN) as a two's complement integer. No bit is lost.
module bdr_fixed_point #(
  parameter integer TERM_W         = 9,
  parameter integer SIGN_MAGNITUDE = 1,  // 0: the term is in two's complement.
  parameter integer EXP_W          = 5,
  parameter integer EXP_MIN        = 2,
  parameter integer OUT_W          = 37
) (
  input  wire [TERM_W-1:0] term_i,
  input  wire [EXP_W-1:0]  exponent_i,
  output wire [OUT_W-1:0]  value_o
);
  localparam integer W = OUT_W + EXP_MIN;

  wire [TERM_W-1:0] magnitude = {1'b0, term_i[TERM_W-2:0]};
  wire [TERM_W-1:0] value = SIGN_MAGNITUDE == 0 ? term_i : term_i[TERM_W-1] ? -magnitude : magnitude;
  wire [W-1:0]      shifted = {{(W - TERM_W) {value[TERM_W-1]}}, value} << exponent_i;
  wire              unused  = &shifted[EXP_MIN:0];

  assign value_o = shifted[EXP_MIN+:OUT_W];
endmodule
