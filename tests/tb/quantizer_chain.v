// Two generated quantizers wired straight into a generated dot unit. It multiplies each vector of
// vectors.hex by the next, three beats to a dot product, and prints the results.
module chain;
  localparam integer BEATS = 30;
  reg clk = 1'b0, rst_n = 1'b0, valid = 1'b0, last = 1'b0;
  reg [255:0] vectors[0:BEATS];
  reg [255:0] a, b;
  reg [1:0] last_q;  // Follows the beat through the quantizers' two registers.
  wire [79:0] a_elem, b_elem;
  wire [7:0] a_micro, b_micro, a_scale, b_scale;
  wire codes_valid, done;
  wire [31:0] result;
  integer beat;

  quantizer u_a (
      .clk_i(clk), .rst_ni(rst_n), .in_valid_i(valid), .in_data_i(a), .out_valid_o(codes_valid),
      .out_elem_o(a_elem), .out_micro_o(a_micro), .out_scale_o(a_scale));
  quantizer u_b (
      .clk_i(clk), .rst_ni(rst_n), .in_valid_i(valid), .in_data_i(b), .out_valid_o(),
      .out_elem_o(b_elem), .out_micro_o(b_micro), .out_scale_o(b_scale));
  dot u_dot (
      .clk_i(clk), .rst_ni(rst_n), .in_valid_i(codes_valid), .in_last_i(last_q[1]),
      .a_elem_i(a_elem), .a_micro_i(a_micro), .a_scale_i(a_scale),
      .b_elem_i(b_elem), .b_micro_i(b_micro), .b_scale_i(b_scale),
      .out_valid_o(done), .out_result_o(result));

  always #5 clk = !clk;
  always @(posedge clk) begin
    last_q <= {last_q[0], last};
    if (rst_n && done) $display("%h", result);
  end

  initial begin
    $readmemh("vectors.hex", vectors);
    @(posedge clk) @(negedge clk) rst_n = 1'b1;
    for (beat = 0; beat < BEATS; beat = beat + 1) begin
      {valid, last, a, b} = {1'b1, beat % 3 == 2, vectors[beat], vectors[beat+1]};
      @(negedge clk);
    end
    valid = 1'b0;
    #100 $finish(0);
  end
endmodule
