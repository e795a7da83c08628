add_executable(cycle_model_example main.cpp)
target_link_libraries(cycle_model_example PRIVATE bdr::sim)

add_test(NAME cycle_model_example COMMAND cycle_model_example)
set_tests_properties(cycle_model_example PROPERTIES PASS_REGULAR_EXPRESSION
                     "^cycle 4: 96\ncycle 8: 192\ncycle 10: 288\n$")
