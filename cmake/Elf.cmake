# The two libraries on ELF systems, both from one object file.
#
# Only the epsm_* functions stay global in it. That hides its copy of Rust's standard library,
# so libepsm.a links beside other Rust libraries, from any compiler version.

# What Rust's standard library needs of the system.
set(epsm_system_libraries pthread ${CMAKE_DL_LIBS} m)

set(epsm_object "${PROJECT_BINARY_DIR}/epsm.o")
list(TRANSFORM epsm_functions PREPEND "--keep-global-symbol=" OUTPUT_VARIABLE epsm_globals)

# The linker does not get the C compiler's flags, and would write its own machine's format.
set(epsm_emulation "")
if(epsm_target MATCHES "^i.86-")
    set(epsm_emulation -m elf_i386)
elseif(epsm_target MATCHES "x32$")
    set(epsm_emulation -m elf32_x86_64)
endif()

# Of the ways to join an archive, only this one suits GNU ld, gold and lld alike. Section groups
# go, or the linker would merge our hidden symbols with another library's.
add_custom_command(OUTPUT "${epsm_object}"
    COMMAND "${CMAKE_LINKER}" ${epsm_emulation} -r -o "${epsm_object}.all" --whole-archive "${epsm_archive}"
    COMMAND "${CMAKE_OBJCOPY}" ${epsm_globals} --strip-debug
            --remove-section=.group --remove-section=.llvmbc --remove-section=.llvmcmd
            "${epsm_object}.all" "${epsm_object}"
    DEPENDS "${epsm_archive}"
    VERBATIM)
add_custom_target(epsm_object DEPENDS "${epsm_object}")
add_dependencies(epsm_object epsm_cargo)

add_library(epsm SHARED "${epsm_object}")
add_library(epsm_static STATIC "${epsm_object}")
add_dependencies(epsm epsm_object)
add_dependencies(epsm_static epsm_object)
target_link_options(epsm PRIVATE "LINKER:--gc-sections,--as-needed,--no-undefined,-z,relro,-z,now")
