// What surrounds the arithmetic of one or several formats: the input registers, the handshake, the
// choice among the formats' results, and the result register. bdr_dot describes the parameters.
module bdr_pipeline #(
  parameter integer OPERANDS_W    = 1,
  parameter integer LATENCY       = 2,
  parameter integer ACC_PORT      = 0,
  parameter integer BACKPRESSURE  = 0,
  parameter integer INTERLEAVE    = 1,
  parameter integer LOAD_ON_VALID = 0,
  parameter integer MODES         = 1,  // Formats, each with a bdr_datapath.
  parameter integer RESULT_INT32  = 0,  // A format_i past the last gives NaN, or with this adds 0.
  parameter integer NAN_ONES      = 0
) (
  input  wire                                       clk_i,
  input  wire                                       rst_ni,
  input  wire                                       in_valid_i,
  input  wire                                       in_last_i,
  input  wire [(MODES > 1 ? $clog2(MODES) : 1)-1:0] format_i,
  input  wire [OPERANDS_W-1:0]                      operands_i,
  input  wire [31:0]                                c_i,
  output wire                                       out_valid_o,
  input  wire                                       out_ready_i,
  output wire [31:0]                                out_result_o,
  // To and from the datapaths.
  output wire                                       advance_o,
  output wire                                       valid_o,
  output wire [OPERANDS_W-1:0]                      operands_o,
  output wire [31:0]                                addend_o,
  input  wire [32*MODES-1:0]                        results_i
);
  localparam integer FORMAT_W    = MODES > 1 ? $clog2(MODES) : 1;
  localparam integer CODES       = 1 << FORMAT_W;
  localparam integer EXTRA_DEPTH = LATENCY > INTERLEAVE ? LATENCY - 1 - INTERLEAVE : 0;

  bdr_check_timing #(
    .LATENCY(LATENCY), .ACC_PORT(ACC_PORT), .BACKPRESSURE(BACKPRESSURE), .INTERLEAVE(INTERLEAVE),
    .LOAD_ON_VALID(LOAD_ON_VALID)
  ) u_check ();

  // A stall stops every register at once.
  assign advance_o = BACKPRESSURE == 0 || !out_valid_o || out_ready_i;

  // ---- The input registers, and what passes beside the datapaths' retiming registers ----

  wire                last, beat_last, beat_valid;
  wire [FORMAT_W-1:0] format, beat_format;
  wire [31:0]         c, beat_c;

  bdr_delay #(
    .W(FORMAT_W + 33 + OPERANDS_W), .DEPTH(LATENCY >= 2 ? 1 : 0), .LOAD_ON_VALID(LOAD_ON_VALID)
  ) u_inputs (
    .clk_i(clk_i), .rst_ni(rst_ni), .advance_i(advance_o), .valid_i(in_valid_i), .valid_o(valid_o),
    .data_i({format_i, in_last_i, c_i, operands_i}), .data_o({format, last, c, operands_o})
  );

  bdr_delay #(.W(FORMAT_W + 33), .DEPTH(EXTRA_DEPTH), .LOAD_ON_VALID(LOAD_ON_VALID)) u_retiming (
    .clk_i(clk_i), .rst_ni(rst_ni), .advance_i(advance_o), .valid_i(valid_o), .valid_o(beat_valid),
    .data_i({format, last, c}), .data_o({beat_format, beat_last, beat_c})
  );

  // ---- The beat's result ----

  wire [31:0] result_d;

  generate
    if (MODES == 1) begin : g_one_format
      wire unused = beat_format;
      assign result_d = results_i;
    end else begin : g_select
      // In an idle turn the format means nothing, and every datapath hands the addend on.
      wire [FORMAT_W-1:0] mode    = INTERLEAVE > 1 && !beat_valid ? {FORMAT_W{1'b0}} : beat_format;
      wire [31:0]         no_mode = RESULT_INT32 != 0 ? addend_o : NAN_ONES != 0 ? 32'h7fffffff : 32'h7fc00000;

      // Every code has a word, so that none selects out of range.
      wire [32*(MODES+CODES)-1:0] choices = {{CODES{no_mode}}, results_i};
      assign result_d = choices[32*mode+:32];
    end
  endgenerate

  // ---- The result register ----

  generate
    if (ACC_PORT != 0) begin : g_port
      wire unused = beat_last;
      assign addend_o = beat_c;
      bdr_delay #(.W(32), .DEPTH(LATENCY >= 1 ? 1 : 0), .LOAD_ON_VALID(LOAD_ON_VALID)) u_result (
        .clk_i(clk_i), .rst_ni(rst_ni), .advance_i(advance_o), .valid_i(beat_valid),
        .valid_o(out_valid_o), .data_i(result_d), .data_o(out_result_o)
      );
    end else if (INTERLEAVE > 1) begin : g_interleaved
      // The sums circle through INTERLEAVE registers, of which synthesis may retime all but the
      // last into the adder. Beside each, a bit tells that its dot product is unfinished.
      wire                 unused = &beat_c;
      reg [INTERLEAVE-1:0] running_q;
      wire                 running = running_q[INTERLEAVE-1];

      always @(posedge clk_i or negedge rst_ni) begin
        if (!rst_ni) running_q <= {INTERLEAVE{1'b0}};
        else if (advance_o) running_q <= {running_q[INTERLEAVE-2:0], beat_valid ? !beat_last : running};
      end

      bdr_delay #(.W(32), .DEPTH(INTERLEAVE)) u_result (
        .clk_i(clk_i), .rst_ni(rst_ni), .advance_i(advance_o), .valid_i(beat_valid && beat_last),
        .valid_o(out_valid_o), .data_i(result_d), .data_o(out_result_o)
      );

      assign addend_o = running ? out_result_o : 32'h00000000;
    end else begin : g_internal
      wire       unused = &beat_c;
      reg [31:0] result_q;   // Also the accumulator.
      reg        running_q;  // result_q holds part of an unfinished dot product.
      reg        done_q;

      always @(posedge clk_i or negedge rst_ni) begin
        if (!rst_ni) begin
          running_q <= 1'b0;
          done_q    <= 1'b0;
        end else if (advance_o) begin
          if (beat_valid) running_q <= !beat_last;
          done_q <= beat_valid && beat_last;
        end
      end

      always @(posedge clk_i) begin
        if (advance_o && beat_valid) result_q <= result_d;
      end

      assign addend_o     = running_q ? result_q : 32'h00000000;
      assign out_valid_o  = done_q;
      assign out_result_o = result_q;
    end
  endgenerate
endmodule
