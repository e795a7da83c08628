// Every parameter may be overridden; the port widths follow. @CORE@.v describes them.
@HEAD@
@BODY@
  generate
    if (@MISSING_PORT@) begin : g_missing_port
      ERROR_these_parameters_need_a_port_that_this_top_lacks u_error ();
    end
  endgenerate

  @CORE@ #(
@FORWARDED@
  ) u_core (
@CONNECTIONS@
  );
endmodule
