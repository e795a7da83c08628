add_executable(c_example main.c)
target_link_libraries(c_example PRIVATE bdr::c)

add_test(NAME c_example COMMAND c_example)
set_tests_properties(c_example PROPERTIES PASS_REGULAR_EXPRESSION
                     "a_elem_i has 128 bits\ndot product 16.25\n")
