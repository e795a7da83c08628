// The exact sum of the K products that share their microexponents, in two's complement.
module bdr_sub_block #(
  parameter integer A_ELEMENT = 0,
  parameter integer A_E       = 0,
  parameter integer A_M       = 7,
  parameter integer B_ELEMENT = 0,
  parameter integer B_E       = 0,
  parameter integer B_M       = 7,
  parameter integer K         = 2,
  parameter integer SIG_W     = 14,  // Bits of the largest product of two significands.
  parameter integer SUM_W     = 16
) (
  input  wire [K*(1+A_E+A_M)-1:0] a_elem_i,
  input  wire [K*(1+B_E+B_M)-1:0] b_elem_i,
  output wire [SUM_W-1:0]         sum_o,
  output wire [1:0]               special_o  // {-Inf, +Inf}; both mean NaN.
);
  localparam integer TWOS_COMPLEMENT = 3;
  localparam integer A_W       = 1 + A_E + A_M;
  localparam integer B_W       = 1 + B_E + B_M;
  localparam integer EXP_W     = 1 + (A_E > B_E ? A_E : B_E);
  localparam integer EXP_MIN   = (A_E > 0 ? 1 : 0) + (B_E > 0 ? 1 : 0);
  localparam integer PRODUCT_W = SUM_W - $clog2(K);

  wire [K*PRODUCT_W-1:0] products;
  wire [K-1:0]           minus_inf, plus_inf;

  genvar i;
  generate
    for (i = 0; i < K; i = i + 1) begin : g_product
      wire [A_W-1:0]       a = a_elem_i[i*A_W+:A_W];
      wire [B_W-1:0]       b = b_elem_i[i*B_W+:B_W];
      wire [PRODUCT_W-1:0] product;
      assign products[i*PRODUCT_W+:PRODUCT_W] = product;

      if (A_ELEMENT == TWOS_COMPLEMENT && B_ELEMENT == TWOS_COMPLEMENT) begin : g_integer
        assign product = $signed(a) * $signed(b);
        assign {minus_inf[i], plus_inf[i]} = 2'b00;
      end else begin : g_sign_magnitude
        wire             sign;
        wire [SIG_W-1:0] significand;
        wire [EXP_W-1:0] exponent;
        bdr_multiply #(
          .A_ELEMENT(A_ELEMENT), .A_E(A_E), .A_M(A_M), .B_ELEMENT(B_ELEMENT), .B_E(B_E), .B_M(B_M),
          .SIG_W(SIG_W), .EXP_W(EXP_W)
        ) u_multiply (
          .a_elem_i(a), .a_mode_i(1'b0), .b_elem_i(b), .b_mode_i(1'b0), .sign_o(sign),
          .significand_o(significand), .exponent_o(exponent),
          .special_o({minus_inf[i], plus_inf[i]})
        );
        bdr_fixed_point #(
          .TERM_W(SIG_W + 1), .SIGN_MAGNITUDE(1), .EXP_W(EXP_W), .EXP_MIN(EXP_MIN), .OUT_W(PRODUCT_W)
        ) u_fixed_point (
          .term_i({sign, significand}), .exponent_i(exponent), .value_o(product)
        );
      end
    end
  endgenerate

  bdr_sum #(.N(K), .IN_W(PRODUCT_W), .OUT_W(SUM_W)) u_sum (.addends_i(products), .sum_o(sum_o));
  assign special_o = {|minus_inf, |plus_inf};
endmodule
