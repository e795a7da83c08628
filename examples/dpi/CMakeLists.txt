# Generates a unit at build time, then builds a Verilator bench around it.
bdr_generate_unit(small_dot FORMAT bdr:m=4,k1=4 OPTIONS -r 8 --acc port --latency 0)

# Verilator builds with make, which takes no spaces in a path. So its inputs get short local names.
find_program(VERILATOR verilator REQUIRED)
configure_file("${BDR_DPI_PACKAGE}" bdr_dpi.sv COPYONLY)
configure_file(bench.sv bench.sv COPYONLY)
add_custom_command(
  OUTPUT obj_dir/Vbench
  COMMAND "${CMAKE_COMMAND}" -E copy "$<TARGET_FILE:bdr::c>" "$<TARGET_SONAME_FILE_NAME:bdr::c>"
  COMMAND "${VERILATOR}" --binary --top-module bench bdr_dpi.sv -F small_dot_rtl/files.f bench.sv
          -fno-const-bit-op-tree  # Verilator 5.006 can miscompile gate-like logic without this.
          -LDFLAGS "../$<TARGET_SONAME_FILE_NAME:bdr::c> ${CMAKE_CXX_FLAGS}"
          -MAKEFLAGS "OPT_FAST=-O0 OPT_GLOBAL=-O0"
  DEPENDS small_dot "${small_dot_FILE_LIST}" bdr::c "${CMAKE_CURRENT_BINARY_DIR}/bench.sv"
  VERBATIM)
add_custom_target(dpi_example ALL DEPENDS obj_dir/Vbench)

add_test(NAME dpi_example COMMAND "${CMAKE_CURRENT_BINARY_DIR}/obj_dir/Vbench")
set_tests_properties(dpi_example PROPERTIES ENVIRONMENT LD_LIBRARY_PATH=.
                     PASS_REGULAR_EXPRESSION "1000 beats agree")
