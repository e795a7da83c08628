// Stops elaboration when the parameters of bdr_pipeline are illegal; see bdr_check.
module bdr_check_timing #(
  parameter integer LATENCY       = 2,
  parameter integer ACC_PORT      = 0,
  parameter integer BACKPRESSURE  = 0,
  parameter integer INTERLEAVE    = 1,
  parameter integer LOAD_ON_VALID = 0
) ();
  generate
    if (((ACC_PORT | BACKPRESSURE | LOAD_ON_VALID) & ~1) != 0) begin : g_switches
      ERROR_ACC_PORT_and_BACKPRESSURE_and_LOAD_ON_VALID_must_be_0_or_1 u_error ();
    end
    if (LATENCY < 0 || LATENCY > 256) begin : g_latency
      ERROR_LATENCY_must_be_0_to_256 u_error ();
    end
    if (LATENCY == 0 && (ACC_PORT == 0 || BACKPRESSURE != 0)) begin : g_clock
      ERROR_LATENCY_0_needs_ACC_PORT_and_no_BACKPRESSURE u_error ();
    end
    if (INTERLEAVE < 1) begin : g_interleave
      ERROR_INTERLEAVE_must_be_at_least_1 u_error ();
    end
    if (INTERLEAVE > 1 && (ACC_PORT != 0 || LATENCY <= INTERLEAVE)) begin : g_turns
      ERROR_INTERLEAVE_needs_a_larger_LATENCY_and_no_ACC_PORT u_error ();
    end
  endgenerate
endmodule
