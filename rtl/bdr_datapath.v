// One format's arithmetic, from the registered operands and the addend to the next result.
// bdr_dot describes the parameters, and bdr_pipeline has the registers on either side.
module bdr_datapath #(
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
  parameter integer NAN_ONES       = 0,
  parameter integer LATENCY        = 2,
  parameter integer INTERLEAVE     = 1,
  parameter integer LOAD_ON_VALID  = 0
) (
  input  wire                                    clk_i,
  input  wire                                    rst_ni,
  input  wire                                    advance_i,
  input  wire                                    valid_i,
  input  wire [R*(1+E+M)-1:0]                    a_elem_i,
  input  wire [(D2 > 0 ? R/K2*D2 : 1)-1:0]       a_micro_i,
  input  wire [(D1 > 0 ? R/K1*D1 : 1)-1:0]       a_scale_i,
  input  wire                                    a_mode_i,
  input  wire [R*(1+B_E+B_M)-1:0]                b_elem_i,
  input  wire [(B_D2 > 0 ? R/B_K2*B_D2 : 1)-1:0] b_micro_i,
  input  wire [(B_D1 > 0 ? R/K1*B_D1 : 1)-1:0]   b_scale_i,
  input  wire                                    b_mode_i,
  input  wire [31:0]                             addend_i,  // EXTRA_DEPTH cycles after the operands.
  output wire [31:0]                             result_o
);
  localparam integer SIGN_MAGNITUDE = 0, FLOAT = 1, DUAL_FP8 = 2, TWOS_COMPLEMENT = 3;

  bdr_check #(
    .ELEMENT(ELEMENT), .E(E), .M(M), .K1(K1), .K2(K2), .D1(D1), .D2(D2), .B_ELEMENT(B_ELEMENT),
    .B_E(B_E), .B_M(B_M), .B_K2(B_K2), .B_D1(B_D1), .B_D2(B_D2), .R(R), .F(F),
    .ALIGN_EXPONENT(ALIGN_EXPONENT), .FNUZ(FNUZ), .B_FNUZ(B_FNUZ), .FLOAT_SCALE(FLOAT_SCALE),
    .RESULT_INT32(RESULT_INT32), .ADDEND_WINDOW(ADDEND_WINDOW), .MIN_EXPONENT(MIN_EXPONENT),
    .ROUND_TO_ZERO(ROUND_TO_ZERO), .SUM_BITS(SUM_BITS), .NAN_ONES(NAN_ONES)
  ) u_check ();

  // ---- Widths and weights, from the largest finite values ----

  function integer larger(input integer x, input integer y);
    larger = x > y ? x : y;
  endfunction

  function [63:0] largest_significand(input integer element, input integer e, input integer m,
                                      input integer fnuz);
    largest_significand = element == SIGN_MAGNITUDE  ? (64'd1 << m) - 64'd1
                        : element == TWOS_COMPLEMENT ? 64'd1 << m
                        : element == DUAL_FP8 || (e == 4 && m == 3 && fnuz == 0) ? 64'd14
                        : (64'd2 << m) - 64'd1;
  endfunction

  // From the smallest exponent of an element to the largest finite one.
  function integer exponent_span(input integer e, input integer fnuz);
    exponent_span = e == 0 ? 0 : e >= 5 && fnuz == 0 ? (1 << e) - 3 : (1 << e) - 2;
  endfunction

  function integer bias(input integer bits);
    bias = bits == 0 ? 0 : (1 << (bits - 1)) - 1;
  endfunction

  // log2 of the lowest bit of an element, at its smallest exponent, scale and microexponent.
  function integer step(input integer element, input integer e, input integer m, input integer d1,
                        input integer d2, input integer fnuz);
    step = element == DUAL_FP8 ? -17
         : FLOAT_SCALE != 0    ? 1 - bias(e) - m - 9
         : element == FLOAT    ? 1 - bias(e) - fnuz - m - bias(d1)
         :                       1 - m - ((1 << d2) - 1) - bias(d1);
  endfunction

  localparam IS_INTEGER = ELEMENT == TWOS_COMPLEMENT && D1 == 0;
  localparam IS_SCALAR  = !IS_INTEGER && D1 == 0;

  localparam integer A_W = 1 + E + M;
  localparam integer B_W = 1 + B_E + B_M;

  // A term is a TERM_W-bit integer times 2^(exponent - EXP_MIN + STEP). Float scales multiply an
  // E2M1 product, which is at most 9, by up to 225, which takes 7 more bits.
  localparam integer SIG_W        = $clog2(largest_significand(ELEMENT, E, M, FNUZ)
                                         * largest_significand(B_ELEMENT, B_E, B_M, B_FNUZ) + 64'd1);
  localparam integer SCALE_SIG_W  = FLOAT_SCALE != 0 ? 7 : 0;
  localparam integer ELEMENT_SPAN = exponent_span(E, FNUZ) + exponent_span(B_E, B_FNUZ);
  localparam integer MICRO_SPAN   = (1 << D2) - 1 + (1 << B_D2) - 1;
  localparam integer TERMS        = IS_INTEGER || K1 < 1 || R < K1 ? 1 : R / K1;
  localparam integer TERM_W       = IS_INTEGER ? A_W + B_W + D2 + B_D2 + $clog2(R)
                                  : IS_SCALAR  ? 1 + SIG_W
                                  :              1 + SIG_W + ELEMENT_SPAN + MICRO_SPAN + $clog2(K1) + SCALE_SIG_W;
  localparam integer EXP_W        = 1 + (IS_SCALAR ? larger(E, B_E) : FLOAT_SCALE != 0 ? 4 : larger(D1, B_D1));
  localparam integer EXP_MIN      = IS_SCALAR || FLOAT_SCALE != 0 ? 2 : 0;
  localparam integer EXP_SPAN     = IS_SCALAR        ? ELEMENT_SPAN
                                  : FLOAT_SCALE != 0 ? 2 * exponent_span(4, 0)
                                  :                    2 * (bias(D1) + bias(B_D1));
  localparam integer STEP         = IS_INTEGER ? 0 : step(ELEMENT, E, M, D1, D2, FNUZ)
                                                   + step(B_ELEMENT, B_E, B_M, B_D1, B_D2, B_FNUZ);

  // The lowest bit of a dual-mode significand is 0 at the smallest exponents.
  localparam integer EXACT_F = TERM_W + EXP_SPAN - (ELEMENT == DUAL_FP8 ? 1 : 0)
                                                 - (B_ELEMENT == DUAL_FP8 ? 1 : 0);

  // ---- Hadamard reduce: one term per block ----

  wire [TERMS*TERM_W-1:0] term_parts;
  wire [TERMS*EXP_W-1:0]  exponent_parts;
  wire [TERMS-1:0]        minus_inf, plus_inf;

  // Icarus reads a wire much faster if it has one driver.
  wire [TERMS*TERM_W-1:0] terms     = term_parts;
  wire [TERMS*EXP_W-1:0]  exponents = exponent_parts;

  genvar i;
  generate
    if (K1 < 1 || (D2 > 0 && K2 < 1) || (B_D2 > 0 && B_K2 < 1)) begin : g_illegal
      // Empty, so that bdr_check's error is not hidden behind a division by zero.
    end else if (IS_INTEGER) begin : g_integer
      wire unused = &{a_scale_i, b_scale_i, a_mode_i, b_mode_i};
      bdr_integer_sum #(
        .A_M(M), .A_D2(D2), .B_M(B_M), .B_D2(B_D2), .K2(D2 > 0 ? K2 : R), .R(R), .SUM_W(TERM_W)
      ) u_integer_sum (
        .a_elem_i(a_elem_i), .a_micro_i(a_micro_i), .b_elem_i(b_elem_i), .b_micro_i(b_micro_i), .sum_o(term_parts)
      );
      assign {exponent_parts, minus_inf, plus_inf} = 3'b000;
    end else if (IS_SCALAR) begin : g_scalar
      wire unused = &{a_scale_i, b_scale_i, a_micro_i, b_micro_i};
      for (i = 0; i < TERMS; i = i + 1) begin : g_term
        (* bdr_cut = "product" *) wire [SIG_W-1:0] significand;
        assign term_parts[i*TERM_W+:SIG_W] = significand;
        bdr_multiply #(
          .A_ELEMENT(ELEMENT), .A_E(E), .A_M(M), .B_ELEMENT(B_ELEMENT), .B_E(B_E), .B_M(B_M),
          .SIG_W(SIG_W), .EXP_W(EXP_W), .A_FNUZ(FNUZ), .B_FNUZ(B_FNUZ)
        ) u_multiply (
          .a_elem_i(a_elem_i[i*A_W+:A_W]), .a_mode_i(a_mode_i),
          .b_elem_i(b_elem_i[i*B_W+:B_W]), .b_mode_i(b_mode_i),
          .sign_o(term_parts[i*TERM_W+SIG_W]), .significand_o(significand),
          .exponent_o(exponent_parts[i*EXP_W+:EXP_W]), .special_o({minus_inf[i], plus_inf[i]})
        );
      end
    end else begin : g_blocks
      localparam integer A_MICROS = D2 > 0 ? K1 / K2 * D2 : 1;
      localparam integer B_MICROS = B_D2 > 0 ? K1 / B_K2 * B_D2 : 1;
      wire unused = &{a_mode_i, b_mode_i};
      for (i = 0; i < TERMS; i = i + 1) begin : g_term
        bdr_block #(
          .A_ELEMENT(ELEMENT), .A_E(E), .A_M(M), .A_K2(D2 > 0 ? K2 : K1), .A_D1(D1), .A_D2(D2),
          .B_ELEMENT(B_ELEMENT), .B_E(B_E), .B_M(B_M), .B_K2(B_D2 > 0 ? B_K2 : K1), .B_D1(B_D1),
          .B_D2(B_D2), .K1(K1), .SIG_W(SIG_W), .SUM_W(TERM_W), .EXP_W(EXP_W), .FLOAT_SCALE(FLOAT_SCALE)
        ) u_block (
          .a_elem_i  (a_elem_i[i*K1*A_W+:K1*A_W]),
          .a_micro_i (a_micro_i[(D2 > 0 ? i : 0)*A_MICROS+:A_MICROS]),
          .a_scale_i (a_scale_i[i*D1+:D1]),
          .b_elem_i  (b_elem_i[i*K1*B_W+:K1*B_W]),
          .b_micro_i (b_micro_i[(B_D2 > 0 ? i : 0)*B_MICROS+:B_MICROS]),
          .b_scale_i (b_scale_i[i*B_D1+:B_D1]),
          .sum_o     (term_parts[i*TERM_W+:TERM_W]),
          .exponent_o(exponent_parts[i*EXP_W+:EXP_W]),
          .special_o ({minus_inf[i], plus_inf[i]})
        );
      end
    end
  endgenerate

  // ---- From the terms and the addend to the result ----
  // The registers that neither the inputs nor the result take are there for synthesis to retime.
  // They stand just before the addend joins, and so stay out of the accumulator's loop.

  localparam integer EXTRA_DEPTH = larger(LATENCY - 1 - INTERLEAVE, 0);

  // Interleaved sums circle in every cycle, so an idle one must hand its addend on.
  wire beat_valid;
  wire skip = INTERLEAVE > 1 && !beat_valid;

  generate
    if (ADDEND_WINDOW == 0) begin : g_addend_after
      localparam IS_EXACT  = IS_INTEGER || F >= EXACT_F;
      localparam IS_SINGLE = IS_EXACT && TERMS == 1 && !IS_SCALAR;  // The one term is the sum.

      // A beat is worth a SUM_W-bit integer times 2^(anchor + OFFSET).
      localparam integer ALIGNED_W = IS_SINGLE ? TERM_W : IS_EXACT ? TERM_W + EXP_SPAN : F;
      localparam integer SUM_W     = ALIGNED_W + $clog2(TERMS);
      localparam integer ANCHOR_W  = IS_SINGLE || ALIGN_EXPONENT != 0 ? EXP_W
                                   : larger(EXP_W, $clog2(EXP_MIN + EXP_SPAN + TERM_W - 1));
      localparam integer OFFSET    = IS_SINGLE ? STEP - EXP_MIN
                                   : IS_EXACT  ? STEP
                                   : STEP - EXP_MIN - (F - 2) + (ALIGN_EXPONENT != 0 ? TERM_W - 2 : 0);

      wire [TERMS*ALIGNED_W-1:0] aligned;
      wire [ANCHOR_W-1:0]        anchor, beat_anchor;
      wire [SUM_W-1:0]           sum, beat_sum;
      wire [1:0]                 special, beat_special;

      if (IS_SINGLE) begin : g_single
        assign aligned = terms;
        assign anchor  = exponents;
      end else if (IS_EXACT) begin : g_exact
        bdr_align_exact #(
          .TERMS(TERMS), .TERM_W(TERM_W), .SIGN_MAGNITUDE(IS_SCALAR ? 1 : 0), .EXP_W(EXP_W),
          .EXP_MIN(EXP_MIN), .ALIGNED_W(ALIGNED_W)
        ) u_align (
          .terms_i(terms), .exponents_i(exponents), .aligned_o(aligned)
        );
        assign anchor = {ANCHOR_W{1'b0}};
      end else begin : g_window
        bdr_normalize #(
          .TERMS(TERMS), .TERM_W(TERM_W), .SIGN_MAGNITUDE(IS_SCALAR ? 1 : 0), .EXP_W(EXP_W), .F(F),
          .ALIGN_EXPONENT(ALIGN_EXPONENT), .ANCHOR_W(ANCHOR_W)
        ) u_normalize (
          .terms_i(terms), .exponents_i(exponents), .aligned_o(aligned), .anchor_o(anchor)
        );
      end

      bdr_reduce #(.TERMS(TERMS), .ALIGNED_W(ALIGNED_W), .SUM_W(SUM_W)) u_reduce (
        .aligned_i(aligned), .minus_inf_i(minus_inf), .plus_inf_i(plus_inf), .sum_o(sum),
        .special_o(special)
      );

      localparam integer BEAT_W = 2 + ANCHOR_W + SUM_W;
      wire [BEAT_W-1:0] beat;
      bdr_delay #(.W(BEAT_W), .DEPTH(EXTRA_DEPTH), .LOAD_ON_VALID(LOAD_ON_VALID)) u_retiming (
        .clk_i(clk_i), .rst_ni(rst_ni), .advance_i(advance_i), .valid_i(valid_i), .valid_o(beat_valid),
        .data_i({special, anchor, sum}), .data_o(beat)
      );
      assign {beat_special, beat_anchor, beat_sum} = skip ? {BEAT_W{1'b0}} : beat;

      if (RESULT_INT32 != 0) begin : g_int32
        wire unused = &{beat_anchor, beat_special};
        bdr_accumulate_int #(.SUM_W(SUM_W)) u_accumulate (
          .sum_i(beat_sum), .c_i(addend_i), .result_o(result_o)
        );
      end else begin : g_fp32
        bdr_accumulate #(
          .SUM_W(SUM_W), .EXP_W(ANCHOR_W), .OFFSET(OFFSET), .ROUND_TO_ZERO(ROUND_TO_ZERO),
          .SUM_BITS(SUM_BITS), .NAN_ONES(NAN_ONES)
        ) u_accumulate (
          .sum_i(beat_sum), .exponent_i(beat_anchor), .special_i(beat_special), .c_i(addend_i),
          .result_o(result_o)
        );
      end
    end else begin : g_addend_in_window
      // The anchor has the larger of two biases: the products' and FP32's.
      localparam integer TERM_BIAS = bias(E) + FNUZ + bias(B_E) + B_FNUZ;
      localparam integer BIAS      = larger(TERM_BIAS, 127);
      localparam integer TERM_TOP  = (1 << E) + (1 << B_E) - 2 - TERM_BIAS;
      localparam integer ANCHOR_W  = $clog2(BIAS + larger(larger(TERM_TOP, 128), MIN_EXPONENT) + 1);
      // No two bits of any terms are 600 places apart, so a wider window would change nothing.
      localparam integer ALIGNED_W = F < 600 ? F : 600;
      localparam integer SUM_W     = ALIGNED_W + $clog2(TERMS + 1);

      wire [TERMS*TERM_W-1:0]        beat_terms;
      wire [TERMS*EXP_W-1:0]         beat_exponents;
      wire [TERMS:0]                 beat_minus_inf, beat_plus_inf;
      wire [(TERMS+1)*ALIGNED_W-1:0] aligned;
      wire [ANCHOR_W-1:0]            anchor;
      wire [SUM_W-1:0]               sum;
      wire [1:0]                     special;
      wire [31:0]                    rounded;

      bdr_delay #(
        .W(TERMS * (2 + EXP_W + TERM_W)), .DEPTH(EXTRA_DEPTH), .LOAD_ON_VALID(LOAD_ON_VALID)
      ) u_retiming (
        .clk_i(clk_i), .rst_ni(rst_ni), .advance_i(advance_i), .valid_i(valid_i), .valid_o(beat_valid),
        .data_i({minus_inf, plus_inf, exponents, terms}),
        .data_o({beat_minus_inf[TERMS-1:0], beat_plus_inf[TERMS-1:0], beat_exponents, beat_terms})
      );

      bdr_window #(
        .TERMS(TERMS), .TERM_W(TERM_W), .EXP_W(EXP_W), .F(ALIGNED_W), .TERM_REBIAS(BIAS - TERM_BIAS),
        .C_REBIAS(BIAS - 127), .FLOOR(MIN_EXPONENT + BIAS), .ANCHOR_W(ANCHOR_W)
      ) u_window (
        .terms_i(beat_terms), .exponents_i(beat_exponents), .c_i(addend_i), .aligned_o(aligned),
        .anchor_o(anchor), .c_special_o({beat_minus_inf[TERMS], beat_plus_inf[TERMS]})
      );

      bdr_reduce #(.TERMS(TERMS + 1), .ALIGNED_W(ALIGNED_W), .SUM_W(SUM_W)) u_reduce (
        .aligned_i(aligned), .minus_inf_i(beat_minus_inf), .plus_inf_i(beat_plus_inf), .sum_o(sum),
        .special_o(special)
      );

      bdr_accumulate #(
        .SUM_W(SUM_W), .EXP_W(ANCHOR_W), .OFFSET(3 - ALIGNED_W - BIAS), .ADDEND_WINDOW(1),
        .ROUND_TO_ZERO(ROUND_TO_ZERO), .SUM_BITS(SUM_BITS), .NAN_ONES(NAN_ONES)
      ) u_accumulate (
        .sum_i(sum), .exponent_i(anchor), .special_i(special), .c_i(addend_i), .result_o(rounded)
      );

      // The window could cut an addend that is alone in it.
      assign result_o = skip ? addend_i : rounded;
    end
  endgenerate
endmodule
