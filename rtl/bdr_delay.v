// DEPTH pipeline registers in a row, or a wire when DEPTH is 0. Only the valid bits have a reset.
module bdr_delay #(
  parameter integer W             = 1,
  parameter integer DEPTH         = 1,
  parameter integer LOAD_ON_VALID = 0   // 1: a register keeps its data unless valid data enters it.
) (
  input  wire         clk_i,
  input  wire         rst_ni,
  input  wire         advance_i,
  input  wire         valid_i,
  input  wire [W-1:0] data_i,
  output wire         valid_o,
  output wire [W-1:0] data_o
);
  genvar i;
  generate
    for (i = 0; i <= DEPTH; i = i + 1) begin : g_tap
      wire         valid;
      wire [W-1:0] data;
      if (i == 0) begin : g_input
        wire unused = &{clk_i, rst_ni, advance_i};
        assign valid = valid_i;
        assign data  = data_i;
      end else begin : g_register
        reg         valid_q;
        reg [W-1:0] data_q;
        always @(posedge clk_i or negedge rst_ni) begin
          if (!rst_ni) valid_q <= 1'b0;
          else if (advance_i) valid_q <= g_tap[i-1].valid;
        end
        always @(posedge clk_i) begin
          if (advance_i && (LOAD_ON_VALID == 0 || g_tap[i-1].valid)) data_q <= g_tap[i-1].data;
        end
        assign valid = valid_q;
        assign data  = data_q;
      end
    end
  endgenerate

  assign valid_o = g_tap[DEPTH].valid;
  assign data_o  = g_tap[DEPTH].data;
endmodule
