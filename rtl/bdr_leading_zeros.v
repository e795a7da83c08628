// Counts the zeros above the leading one by binary search. Zero gives all ones.
module bdr_leading_zeros #(
  parameter integer W       = 24,
  parameter integer COUNT_W = 5   // At least 1 and $clog2(W).
) (
  input  wire [W-1:0]       value_i,
  output reg  [COUNT_W-1:0] count_o
);
  localparam integer PADDED_W = 1 << COUNT_W;

  reg [PADDED_W-1:0] rest;
  integer i;
  always @* begin
    rest = {value_i, {(PADDED_W - W) {1'b0}}};
    for (i = COUNT_W - 1; i >= 0; i = i - 1) begin
      count_o[i] = ~|(rest >> (PADDED_W - (1 << i)));
      rest       = count_o[i] ? rest << (1 << i) : rest;
    end
  end
endmodule
