// The exact sum of N two's complement numbers. Synthesis chooses the tree.
module bdr_sum #(
  parameter integer N     = 2,
  parameter integer IN_W  = 15,
  parameter integer OUT_W = 16
) (
  input  wire       [N*IN_W-1:0] addends_i,
  output reg signed [OUT_W-1:0]  sum_o
);
  integer i;
  always @* begin
    sum_o = {OUT_W{1'b0}};
    for (i = 0; i < N; i = i + 1) begin
      sum_o = sum_o + $signed({{(OUT_W - IN_W) {addends_i[i*IN_W+IN_W-1]}}, addends_i[i*IN_W+:IN_W]});
    end
  end
endmodule
