// The largest of N unsigned numbers, by a balanced tree of comparisons.
(* bdr_stage = "normalize" *)
module bdr_maximum #(
  parameter integer N = 4,
  parameter integer W = 10
) (
  input  wire [N*W-1:0] values_i,
  output wire [W-1:0]   maximum_o
);
  // Icarus reads a wire much faster if it has one driver.
  wire [N*W-1:0] values = values_i;

  genvar level, i;
  generate
    for (level = 0; level <= $clog2(N); level = level + 1) begin : g_level
      for (i = 0; i << level < N; i = i + 1) begin : g_node
        wire [W-1:0] value;
        if (level == 0) begin : g_leaf
          assign value = values[i*W+:W];
        end else if ((2 * i + 1) << (level - 1) < N) begin : g_pair
          wire [W-1:0] left  = g_level[level-1].g_node[2*i].value;
          wire [W-1:0] right = g_level[level-1].g_node[2*i+1].value;
          assign value = left > right ? left : right;
        end else begin : g_single
          assign value = g_level[level-1].g_node[2*i].value;
        end
      end
    end
  endgenerate

  assign maximum_o = g_level[$clog2(N)].g_node[0].value;
endmodule
