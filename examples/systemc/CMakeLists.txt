add_executable(systemc_example main.cpp)
target_link_libraries(systemc_example PRIVATE bdr::systemc)

add_test(NAME systemc_example COMMAND systemc_example)
set_tests_properties(systemc_example PROPERTIES PASS_REGULAR_EXPRESSION "result 48 at 40 ns\n$")
