// The DPI-C package against values worked out from the formats' definitions.
module dpi_bench;
  import bdr_dpi::*;

  localparam int unsigned Nan = 32'h7FC0_0000;

  int checks = 0;

  function automatic void check(input string what, input bit [127:0] got, input bit [127:0] wanted);
    if (got != wanted) $fatal(1, "%s: got %h, wanted %h", what, got, wanted);
    checks++;
  endfunction

  // Quantizes two values, and multiplies the operand by itself.
  function automatic void check_format(
    input string arguments, input bit [63:0] values, input bit [63:0] codes,
    input bit [7:0] scale_code, input int unsigned sum_of_squares);
    chandle unit = open_unit(arguments);
    elem_t elem;
    micro_t micro;
    scale_t scale;
    quantize_beat(unit, "a", floats_t'(values), 0, elem, micro, scale);
    check(arguments, 128'({scale[7:0], elem[63:0]}), 128'({scale_code, codes}));
    check(arguments, 128'(dot_beat(unit, elem, micro, scale, 0, elem, micro, scale, 0, 0)),
          128'(sum_of_squares));
    bdr_unit_destroy(unit);
  endfunction

  chandle unit, lone, model;

  // Both rows of a meet both columns of b; a beat has one int4 or two int2 of each operand.
  function automatic void beat(input bit format, input bit [7:0] a, b, input bit last);
    set_port(model, "format_i", port_t'(format));
    set_port(model, "a_elem_i", port_t'(a));
    set_port(model, "b_elem_i", port_t'(b));
    set_port(model, "in_last_i", port_t'(last));
    clock_model(model);
  endfunction

  initial begin
    check_format("nvfp4 -r 16", 64'hBFC00000_41100000, 64'hA7, 8'h3C, 32'h42A68000);  // 9, -1.5
    check_format("fp8_e4m3fnuz -r 2", 64'hBF800000_447A0000, 64'hC07F, 0, 32'h47610100);  // 1000, -1
    check_format("fp8_e5m2fnuz -r 2", 64'h80000000_3FC00000, 64'h0042, 0, 32'h40100000);  // 1.5, -0
    check_format("fp8_e5m2fnuz -r 2", 64'h7FC00000_3FC00000, 64'h8042, 0, Nan);
    check_format("tf32 -r 2", 64'hC0000000_3F801000, {26'b0, 19'h60000, 19'h1FC00}, 0,
                 32'h40A00000);  // 1 + 2^-11, which is a tie, and -2

    unit = open_unit("int4+int2@2 -r 1 --result int32 --tile 2x2 --interleave 2");
    lone = open_cell(unit, 1);
    check("a cell", 128'(dot_beat(lone, 'b01_10, 0, 0, 0, 'b01_11, 0, 0, 0, 10)), 13);
    model = open_model(unit);
    set_port(model, "in_valid_i", 1);
    beat(0, 8'h21, 8'h53, 0);
    beat(0, 8'h77, 8'h77, 0);  // The other turn.
    beat(1, 8'b0101_0001, 8'b0101_0100, 1);
    set_port(model, "in_valid_i", 0);
    clock_model(model);
    check("too early", 128'(get_port(model, "out_valid_o")), 0);
    clock_model(model);
    check("on time", 128'(get_port(model, "out_valid_o")), 1);
    check("a tile", 128'(get_port(model, "out_result_o")), {32'd12, 32'd7, 32'd6, 32'd3});
    bdr_model_destroy(model);
    bdr_unit_destroy(lone);
    bdr_unit_destroy(unit);
    $display("%0d checks passed", checks);
    $finish;
  end
endmodule
