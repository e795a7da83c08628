# The SystemC module and the TLM target are headers, so that only their users link SystemC.
find_package(PkgConfig REQUIRED)
pkg_check_modules(SystemC REQUIRED systemc)

add_library(bdr_systemc INTERFACE)
add_library(bdr::systemc ALIAS bdr_systemc)
set_target_properties(bdr_systemc PROPERTIES EXPORT_NAME systemc)
target_include_directories(bdr_systemc SYSTEM INTERFACE ${SystemC_INCLUDE_DIRS})
target_link_libraries(bdr_systemc INTERFACE bdr::sim ${SystemC_LDFLAGS})
# SystemC refuses to link unless this names the standard that its library was built with.
target_compile_definitions(bdr_systemc INTERFACE SC_CPLUSPLUS=201703L)
install(TARGETS bdr_systemc EXPORT bdrTargets)
