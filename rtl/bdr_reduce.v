// Reduce: adds the aligned terms exactly, and gathers their infinities and NaNs.
(* bdr_stage = "reduce" *)
module bdr_reduce #(
  parameter integer TERMS     = 4,
  parameter integer ALIGNED_W = 25,
  parameter integer SUM_W     = 27
) (
  input  wire [TERMS*ALIGNED_W-1:0] aligned_i,
  input  wire [TERMS-1:0]           minus_inf_i,
  input  wire [TERMS-1:0]           plus_inf_i,
  output wire [SUM_W-1:0]           sum_o,
  output wire [1:0]                 special_o  // {-Inf, +Inf}; both mean NaN.
);
  bdr_sum #(.N(TERMS), .IN_W(ALIGNED_W), .OUT_W(SUM_W)) u_sum (.addends_i(aligned_i), .sum_o(sum_o));
  assign special_o = {|minus_inf_i, |plus_inf_i};
endmodule
