find_package(benchmark REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(OPENBLAS REQUIRED IMPORTED_TARGET openblas)

add_executable(speed_benchmark EXCLUDE_FROM_ALL speed_benchmark.cpp timings.cpp)
target_link_libraries(speed_benchmark PRIVATE bdr::sim benchmark::benchmark PkgConfig::OPENBLAS)
target_compile_definitions(speed_benchmark PRIVATE BDR_PROGRAM="$<TARGET_FILE:bdr>")
add_dependencies(speed_benchmark bdr)
bdr_warnings(speed_benchmark)
