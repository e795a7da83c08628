// ROWS x COLUMNS lone units. Cell (i, j) takes a's operand i and b's operand j. All have the same
// control inputs, so the first one's handshake is the tile's.
// Every parameter may be overridden; the port widths follow. @CELL@.v describes the others.
@HEAD@
@HANDSHAKE@  genvar i, j;
  generate
    if (ROWS < 1 || COLUMNS < 1) begin : g_empty
      ERROR_ROWS_and_COLUMNS_must_be_at_least_1 u_error ();
    end
    for (i = 0; i < ROWS; i = i + 1) begin : g_row
      for (j = 0; j < COLUMNS; j = j + 1) begin : g_column
        localparam integer CELL = i * COLUMNS + j;
        @CELL@ #(
@FORWARDED@
        ) u_cell (
@CONNECTIONS@
        );
      end
    end
  endgenerate
endmodule
