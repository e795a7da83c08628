// The golden model for SystemVerilog benches, through DPI-C. Link the bench with libbdr_c.so.
package bdr_dpi;

  // Wide enough for the ports of any lone unit. Cast a port to its type: elem_t'(a_elem_i).
  typedef bit [1024*19-1:0] elem_t;
  typedef bit [1024*10-1:0] micro_t;
  typedef bit [1024*8-1:0] scale_t;
  // r FP32 bit patterns, index 0 in the lowest bits.
  typedef bit [1024*32-1:0] floats_t;
  // A port of the cycle-accurate model. Define the macro for a tile with wider ports.
`ifndef BDR_PORT_WORDS
`define BDR_PORT_WORDS 1024
`endif
  typedef bit [`BDR_PORT_WORDS*32-1:0] port_t;

  // These are the functions of bdr.h, which describes them.
  import "DPI-C" function string bdr_last_error();
  import "DPI-C" function chandle bdr_unit_create(input string arguments);
  import "DPI-C" function void bdr_unit_destroy(input chandle unit);
  import "DPI-C" function chandle bdr_unit_cell(input chandle unit, input int format);
  import "DPI-C" function int bdr_port_width(input chandle unit, input string port);
  import "DPI-C" function int bdr_dot_beat(
    input chandle unit,
    input elem_t a_elem, input micro_t a_micro, input scale_t a_scale, input int a_mode,
    input elem_t b_elem, input micro_t b_micro, input scale_t b_scale, input int b_mode,
    inout int unsigned acc);
  import "DPI-C" function int bdr_quantize_beat(
    input chandle unit, input byte operand, input floats_t values, input int mode,
    inout elem_t elem, inout micro_t micro, inout scale_t scale);
  import "DPI-C" function chandle bdr_model_create(input chandle unit);
  import "DPI-C" function void bdr_model_destroy(input chandle model);
  import "DPI-C" function int bdr_model_set(
    input chandle model, input string port, input port_t words, input int count);
  import "DPI-C" function int bdr_model_get(
    input chandle model, input string port, inout port_t words, input int count);
  import "DPI-C" function int bdr_model_clock(input chandle model);

  // The functions below end the simulation on a failure.

  // Takes a format and unit options as `bdr gen` does, such as "mx6 -r 32".
  function automatic chandle open_unit(input string arguments);
    chandle unit = bdr_unit_create(arguments);
    if (unit == null) $fatal(1, "bdr: %s", bdr_last_error());
    return unit;
  endfunction

  // The bits of round(acc + s). Give '0 for a field that the format lacks.
  function automatic int unsigned dot_beat(
    input chandle unit,
    input elem_t a_elem, input micro_t a_micro, input scale_t a_scale, input bit a_mode,
    input elem_t b_elem, input micro_t b_micro, input scale_t b_scale, input bit b_mode,
    input int unsigned acc);
    int unsigned sum = acc;
    int status = bdr_dot_beat(unit, a_elem, a_micro, a_scale, int'(a_mode),
                              b_elem, b_micro, b_scale, int'(b_mode), sum);
    if (status != 0) $fatal(1, "bdr: %s", bdr_last_error());
    return sum;
  endfunction

  // Quantizes r values into the fields of operand "a" or "b".
  function automatic void quantize_beat(
    input chandle unit, input byte operand, input floats_t values, input bit mode,
    output elem_t elem, output micro_t micro, output scale_t scale);
    int status;
    elem = 0;
    micro = 0;
    scale = 0;
    status = bdr_quantize_beat(unit, operand, values, int'(mode), elem, micro, scale);
    if (status != 0) $fatal(1, "bdr: %s", bdr_last_error());
  endfunction

  // The lone unit of one format that each cell is at this format_i, for the two functions above.
  function automatic chandle open_cell(input chandle unit, input int format);
    chandle lone = bdr_unit_cell(unit, format);
    if (lone == null) $fatal(1, "bdr: %s", bdr_last_error());
    return lone;
  endfunction

  // The cycle-accurate model of a unit, as after a reset.
  function automatic chandle open_model(input chandle unit);
    chandle model = bdr_model_create(unit);
    if (model == null) $fatal(1, "bdr: %s", bdr_last_error());
    return model;
  endfunction

  function automatic void set_port(input chandle model, input string port, input port_t value);
    int status = bdr_model_set(model, port, value, `BDR_PORT_WORDS);
    if (status != 0) $fatal(1, "bdr: %s", bdr_last_error());
  endfunction

  function automatic port_t get_port(input chandle model, input string port);
    port_t value = 0;
    int status = bdr_model_get(model, port, value, `BDR_PORT_WORDS);
    if (status != 0) $fatal(1, "bdr: %s", bdr_last_error());
    return value;
  endfunction

  function automatic void clock_model(input chandle model);
    int status = bdr_model_clock(model);
    if (status != 0) $fatal(1, "bdr: %s", bdr_last_error());
  endfunction

endpackage
