// Stops elaboration when the arithmetic's parameters are illegal. Verilog-2005 has no $error, so each
// broken rule instantiates a module that does not exist, and the tool prints its name.
module bdr_check #(
  parameter integer ELEMENT        = 0,
  parameter integer E              = 0,
  parameter integer M              = 7,
  parameter integer K1             = 16,
  parameter integer K2             = 2,
  parameter integer D1             = 8,
  parameter integer D2             = 1,
  parameter integer B_ELEMENT      = ELEMENT,
  parameter integer B_E            = E,
  parameter integer B_M            = M,
  parameter integer B_K2           = K2,
  parameter integer B_D1           = D1,
  parameter integer B_D2           = D2,
  parameter integer R              = 64,
  parameter integer F              = 25,
  parameter integer ALIGN_EXPONENT = 0,
  parameter integer FNUZ           = 0,
  parameter integer B_FNUZ         = FNUZ,
  parameter integer FLOAT_SCALE    = 0,
  parameter integer RESULT_INT32   = 0,
  parameter integer ADDEND_WINDOW  = 0,
  parameter integer MIN_EXPONENT   = -256,
  parameter integer ROUND_TO_ZERO  = 0,
  parameter integer SUM_BITS       = 23,
  parameter integer NAN_ONES       = 0
) ();
  localparam IS_INTEGER = ELEMENT == 3 && D1 == 0;
  localparam IS_SCALAR  = !IS_INTEGER && D1 == 0;
  localparam BOTH_MXFP4 = ELEMENT == 1 && E == 2 && M == 1 && D1 == 8 && B_ELEMENT == 1 && B_E == 2 && B_M == 1;
  localparam SAME_FAMILY = (ELEMENT == 0) == (B_ELEMENT == 0) && (D1 == 0) == (B_D1 == 0)
      && (D1 != 0 || ((ELEMENT == 3) == (B_ELEMENT == 3) && (D2 == 0) == (B_D2 == 0)));

  bdr_check_operand #(
    .ELEMENT(ELEMENT), .E(E), .M(M), .K1(K1), .K2(K2), .D1(D1), .D2(D2), .R(R), .FNUZ(FNUZ)
  ) u_a ();
  bdr_check_operand #(
    .ELEMENT(B_ELEMENT), .E(B_E), .M(B_M), .K1(K1), .K2(B_K2), .D1(B_D1), .D2(B_D2), .R(R), .FNUZ(B_FNUZ)
  ) u_b ();

  generate
    if (K1 < 1 || K1 > 256 || (K1 & (K1 - 1)) != 0) begin : g_k1
      ERROR_K1_must_be_a_power_of_two_up_to_256 u_error ();
    end
    if (R < 1 || R > 1024) begin : g_r
      ERROR_R_must_be_1_to_1024 u_error ();
    end
    if (!IS_INTEGER && K1 > 0 && R % K1 != 0) begin : g_blocks
      ERROR_R_must_be_a_multiple_of_K1 u_error ();
    end
    if (F < 4) begin : g_f
      ERROR_F_must_be_at_least_4 u_error ();
    end
    if (!SAME_FAMILY) begin : g_family
      ERROR_both_operands_must_be_of_one_family u_error ();
    end
    if (IS_INTEGER && D2 > 0 && K2 != B_K2) begin : g_vsq
      ERROR_VSQ_operands_must_have_the_same_K2 u_error ();
    end
    if ((ALIGN_EXPONENT & ~1) != 0) begin : g_align
      ERROR_ALIGN_EXPONENT_must_be_0_or_1 u_error ();
    end
    if (((FNUZ | B_FNUZ | FLOAT_SCALE) & ~1) != 0) begin : g_format_switches
      ERROR_FNUZ_and_FLOAT_SCALE_must_be_0_or_1 u_error ();
    end
    if (((RESULT_INT32 | ADDEND_WINDOW | ROUND_TO_ZERO | NAN_ONES) & ~1) != 0) begin : g_result_switches
      ERROR_RESULT_INT32_and_ADDEND_WINDOW_and_ROUND_TO_ZERO_and_NAN_ONES_must_be_0_or_1 u_error ();
    end
    if (FLOAT_SCALE != 0 && (!BOTH_MXFP4 || ALIGN_EXPONENT != 0)) begin : g_float_scale
      ERROR_FLOAT_SCALE_needs_E2M1_elements_and_D1_8_and_no_ALIGN_EXPONENT u_error ();
    end
    if (RESULT_INT32 != 0 && !IS_INTEGER) begin : g_int32
      ERROR_RESULT_INT32_needs_integers_or_VSQ u_error ();
    end
    if (RESULT_INT32 != 0 && (ROUND_TO_ZERO != 0 || SUM_BITS != 23 || NAN_ONES != 0)) begin : g_int32_rounding
      ERROR_ROUND_TO_ZERO_and_SUM_BITS_and_NAN_ONES_need_an_FP32_result u_error ();
    end
    if (ADDEND_WINDOW != 0 && (!IS_SCALAR || ALIGN_EXPONENT == 0)) begin : g_window
      ERROR_ADDEND_WINDOW_needs_scalar_floats_and_ALIGN_EXPONENT u_error ();
    end
    if (MIN_EXPONENT > 254) begin : g_min_exponent
      ERROR_MIN_EXPONENT_must_be_at_most_254 u_error ();
    end
    if (MIN_EXPONENT > -256 && ADDEND_WINDOW == 0) begin : g_floor
      ERROR_MIN_EXPONENT_needs_ADDEND_WINDOW u_error ();
    end
    if (SUM_BITS < 1 || SUM_BITS > 23) begin : g_sum_bits
      ERROR_SUM_BITS_must_be_1_to_23 u_error ();
    end
  endgenerate
endmodule
