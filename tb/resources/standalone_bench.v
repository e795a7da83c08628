// Applies one line of @TOP@_tb.hex per cycle and compares the outputs with those in the line.
// Prints PASS, or the first differences and FAIL. +vectors=FILE names the file from elsewhere.
module @TOP@_tb;
  localparam integer CYCLES = @CYCLES@;

  reg clk_i = 1'b0;
@DECLARATIONS@
  @TOP@ u_unit (
@CONNECTIONS@
  );

  // The marker tells a line that was read from one that is missing.
  reg [@BITS@-1:0] vectors[0:CYCLES-1];
  reg [3:0] marker;
  reg [8*256-1:0] path;
  integer cycle, results, errors;

  initial begin
    if (!$value$plusargs("vectors=%s", path)) path = "@TOP@_tb.hex";
    $readmemh(path, vectors);
    results = 0;
    errors  = 0;
    for (cycle = 0; cycle < CYCLES; cycle = cycle + 1) begin
      #1;
      {marker,
@FIELDS@} = vectors[cycle];
      if (marker !== 4'ha) begin
        $display("FAIL: the vectors end before cycle %0d; run the bench in their folder", cycle);
        $fatal(1);
      end
      #4;
@CHECKS@      if (@RESULT_VALID@) results = results + 1;
      clk_i = 1'b1;
      #5 clk_i = 1'b0;
    end
    if (errors != 0) begin
      $display("FAIL: %0d outputs differ in %0d cycles", errors, CYCLES);
      $fatal(1);
    end else begin
      $display("PASS: %0d results in %0d cycles", results, CYCLES);
      $finish;
    end
  end
endmodule
