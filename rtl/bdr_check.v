// Stops elaboration when the parameters of bdr_dot are illegal. Verilog-2005 has no $error, so each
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
  parameter integer LATENCY        = 2,
  parameter integer ACC_PORT       = 0,
  parameter integer BACKPRESSURE   = 0
) ();
  localparam IS_INTEGER = ELEMENT == 3 && D1 == 0;
  localparam SAME_FAMILY = (ELEMENT == 0) == (B_ELEMENT == 0) && (D1 == 0) == (B_D1 == 0)
      && (D1 != 0 || ((ELEMENT == 3) == (B_ELEMENT == 3) && (D2 == 0) == (B_D2 == 0)));

  bdr_check_operand #(
    .ELEMENT(ELEMENT), .E(E), .M(M), .K1(K1), .K2(K2), .D1(D1), .D2(D2), .R(R)
  ) u_a ();
  bdr_check_operand #(
    .ELEMENT(B_ELEMENT), .E(B_E), .M(B_M), .K1(K1), .K2(B_K2), .D1(B_D1), .D2(B_D2), .R(R)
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
    if (((ALIGN_EXPONENT | ACC_PORT | BACKPRESSURE) & ~1) != 0) begin : g_switches
      ERROR_ALIGN_EXPONENT_and_ACC_PORT_and_BACKPRESSURE_must_be_0_or_1 u_error ();
    end
    if (LATENCY < 0 || LATENCY > 256) begin : g_latency
      ERROR_LATENCY_must_be_0_to_256 u_error ();
    end
    if (LATENCY == 0 && (ACC_PORT == 0 || BACKPRESSURE != 0)) begin : g_clock
      ERROR_LATENCY_0_needs_ACC_PORT_and_no_BACKPRESSURE u_error ();
    end
  endgenerate
endmodule
