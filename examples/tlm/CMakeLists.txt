add_executable(tlm_example main.cpp)
target_link_libraries(tlm_example PRIVATE bdr::systemc)

add_test(NAME tlm_example COMMAND tlm_example)
set_tests_properties(tlm_example PROPERTIES PASS_REGULAR_EXPRESSION "result 384 at 70 ns\n$")
