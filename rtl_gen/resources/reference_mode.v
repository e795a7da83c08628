
  // format_i = @CODE@: @FORMAT@
  (* bdr_cut = "mode:@CODE@" *)
  @DATAPATH@ #(
@PARAMETERS@
  ) u_mode@CODE@ (
    @CLOCK@, .advance_i(advance), .valid_i(valid),
@FIELDS@,
    .addend_i(addend), .result_o(results[32*@CODE@+:32])
  );
