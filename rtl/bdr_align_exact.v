// Stands in for the normalizer when F covers the format's whole range: each term goes to its fixed
// place in a wide integer, with no search for the largest and no cut.
(* bdr_stage = "reduce" *)
module bdr_align_exact #(
  parameter integer TERMS          = 4,
  parameter integer TERM_W         = 9,
  parameter integer SIGN_MAGNITUDE = 1,  // 0: the terms are in two's complement.
  parameter integer EXP_W          = 5,
  parameter integer EXP_MIN        = 2,
  parameter integer ALIGNED_W      = 37
) (
  input  wire [TERMS*TERM_W-1:0]    terms_i,
  input  wire [TERMS*EXP_W-1:0]     exponents_i,
  output wire [TERMS*ALIGNED_W-1:0] aligned_o
);
  genvar i;
  generate
    for (i = 0; i < TERMS; i = i + 1) begin : g_term
      bdr_fixed_point #(
        .TERM_W(TERM_W), .SIGN_MAGNITUDE(SIGN_MAGNITUDE), .EXP_W(EXP_W), .EXP_MIN(EXP_MIN),
        .OUT_W(ALIGNED_W)
      ) u_fixed_point (
        .term_i(terms_i[i*TERM_W+:TERM_W]), .exponent_i(exponents_i[i*EXP_W+:EXP_W]),
        .value_o(aligned_o[i*ALIGNED_W+:ALIGNED_W])
      );
    end
  endgenerate
endmodule
