add_executable(cpp_example main.cpp)
target_link_libraries(cpp_example PRIVATE bdr::sim bdr::rtl_gen)

add_test(NAME cpp_example COMMAND cpp_example)
set_tests_properties(cpp_example PROPERTIES PASS_REGULAR_EXPRESSION
                     "3.14 becomes 3.25\ndot product 10.5625\nmy_dot.v ")
