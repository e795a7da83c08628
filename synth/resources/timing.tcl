# The critical path of the buffered netlist. Run: sta -exit timing.tcl
read_liberty cells_buffered.lib
read_verilog netlist_buffered.v
link_design @TOP@
set_cmd_units -time ns -capacitance pF

# The shortest period is this one less the slack. Without a clock port the clock is virtual.
create_clock -name clock -period @PERIOD@ @CLOCK@
set data [get_ports {@INPUTS@}]
set_input_delay 0 -clock clock $data
set_output_delay 0 -clock clock [all_outputs]
set_driving_cell -lib_cell @DRIVER@ $data
set_load @LOAD@ [all_outputs]
report_checks -path_delay max -digits 4

# The accumulator's loop, which no register can cut.
set loop {@LOOP@}
if {[llength $loop] > 0} {
  report_checks -path_delay max -digits 4 -from [get_cells $loop] -to [get_cells $loop]
}
