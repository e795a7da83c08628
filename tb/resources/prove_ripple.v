// Yosys techmap rule: carries ripple, so that every adder is a row of full adders, each of which
// preserves a weighted sum. The name sorts before that of the stock rule, and so takes its place.
(* techmap_celltype = "$lcu" *)
module _80_ripple_lcu #(
  parameter WIDTH = 2
) (
  input  [WIDTH-1:0] P,
  input  [WIDTH-1:0] G,
  input              CI,
  output [WIDTH-1:0] CO
);
  wire [WIDTH:0] carry = {CO, CI};
  assign CO = G | (P & carry[WIDTH-1:0]);
endmodule
