// Each format has a datapath of its own, which reads the low bits of each field. They share the
// input registers and the result register, and format_i picks one's result for each beat.
// Every parameter may be overridden. R is the length at rate 1, and Fn is mode n's F.
@HEAD@
  localparam integer MODES = @MODES@;

  wire                advance, valid;
  wire [31:0]         addend;
  wire [32*MODES-1:0] results;
@WIRES@
  @PIPELINE@ #(
@SETTINGS@
  ) u_pipeline (
@CONNECTIONS@,
    .format_i(format_i), .advance_o(advance), .valid_o(valid), .addend_o(addend), .results_i(results),
    .operands_i({@INPUTS@}),
    .operands_o({@REGISTERED@})
  );
@DATAPATHS@endmodule
