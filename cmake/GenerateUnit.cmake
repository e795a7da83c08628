# bdr_generate_unit(<name> FORMAT <format> [OPTIONS <unit option>...] [TOP <module>]
#                   [OUTPUT_DIRECTORY <folder>])
#
# Adds the target <name>, which runs `bdr gen` at build time, and again when bdr or the arguments
# change. The top module is <name> unless TOP is given. Sets <name>_DIR to the folder and
# <name>_FILE_LIST to its files.f.
function(bdr_generate_unit name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "FORMAT;TOP;OUTPUT_DIRECTORY" "OPTIONS")
  if(NOT arg_FORMAT OR arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "Write bdr_generate_unit(${name} FORMAT <format> [OPTIONS <option>...] "
                        "[TOP <module>] [OUTPUT_DIRECTORY <folder>])")
  endif()
  if(NOT DEFINED arg_TOP)
    set(arg_TOP "${name}")
  endif()
  if(NOT DEFINED arg_OUTPUT_DIRECTORY)
    set(arg_OUTPUT_DIRECTORY "${name}_rtl")
  endif()
  get_filename_component(folder "${arg_OUTPUT_DIRECTORY}" ABSOLUTE
                         BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}")
  add_custom_command(
    OUTPUT "${folder}/files.f"
    COMMAND bdr::bdr gen "${arg_FORMAT}" ${arg_OPTIONS} --name "${arg_TOP}" -o "${folder}"
    COMMAND "${CMAKE_COMMAND}" -E touch "${folder}/files.f"
    DEPENDS "$<TARGET_FILE:bdr::bdr>"
    COMMENT "Generating ${arg_TOP}"
    VERBATIM)
  add_custom_target(${name} ALL DEPENDS "${folder}/files.f")
  set(${name}_DIR "${folder}" PARENT_SCOPE)
  set(${name}_FILE_LIST "${folder}/files.f" PARENT_SCOPE)
endfunction()
