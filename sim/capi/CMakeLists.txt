# Shared, so that C programs and simulators can load it with no C++ link step.
add_library(bdr_c SHARED bdr.cpp)
add_library(bdr::c ALIAS bdr_c)
set_target_properties(bdr_c PROPERTIES EXPORT_NAME c VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR} VISIBILITY_INLINES_HIDDEN ON
                      LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_include_directories(bdr_c PUBLIC "$<BUILD_INTERFACE:${BDR_INCLUDE_DIR}>")
target_link_libraries(bdr_c PRIVATE bdr::sim)
target_link_options(bdr_c PRIVATE LINKER:--exclude-libs,ALL)
bdr_warnings(bdr_c)
set(BDR_DPI_PACKAGE "${CMAKE_CURRENT_SOURCE_DIR}/bdr_dpi.sv" CACHE INTERNAL "")
