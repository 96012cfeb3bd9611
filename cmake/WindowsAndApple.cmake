# The two libraries on Windows and macOS, which have no dependable way to hide the symbols of an
# archive. The shared one is linked from cargo's with a list of exports, and the static one is cargo's.

# A target needs a source. This one is written anew after the archive, so every generator then rebuilds
# both targets. OBJECT_DEPENDS would not do that in Visual Studio and Xcode.
set(epsm_stub "${PROJECT_BINARY_DIR}/stub.c")
file(GENERATE OUTPUT "${epsm_stub}.in" CONTENT "typedef int epsm_stub;\n")
add_custom_command(OUTPUT "${epsm_stub}"
    COMMAND "${CMAKE_COMMAND}" -E copy "${epsm_stub}.in" "${epsm_stub}"
    COMMAND "${CMAKE_COMMAND}" -E touch "${epsm_stub}"
    DEPENDS "${epsm_archive}"
    VERBATIM)
add_custom_target(epsm_stub DEPENDS "${epsm_stub}")
add_dependencies(epsm_stub epsm_cargo)

add_library(epsm SHARED "${epsm_stub}")
add_library(epsm_static STATIC "${epsm_stub}")
add_dependencies(epsm epsm_stub)
add_dependencies(epsm_static epsm_stub)
target_link_libraries(epsm PRIVATE "${epsm_archive}")
add_custom_command(TARGET epsm_static POST_BUILD
    COMMAND "${CMAKE_COMMAND}" -E copy "${epsm_archive}" "$<TARGET_FILE:epsm_static>"
    VERBATIM)

if(APPLE)
    set(epsm_system_libraries iconv)
    list(TRANSFORM epsm_functions PREPEND "LINKER:-u,_" OUTPUT_VARIABLE epsm_roots)
    list(TRANSFORM epsm_functions PREPEND "LINKER:-exported_symbol,_" OUTPUT_VARIABLE epsm_exports)
    target_link_options(epsm PRIVATE ${epsm_roots} ${epsm_exports} "LINKER:-dead_strip,-dead_strip_dylibs")
    set_target_properties(epsm PROPERTIES MACOSX_RPATH ON)
    if(NOT DEFINED CMAKE_INSTALL_NAME_DIR)
        set_target_properties(epsm PROPERTIES INSTALL_NAME_DIR @rpath)
    endif()
else()
    set(epsm_system_libraries kernel32 ntdll userenv ws2_32 dbghelp)
    list(JOIN epsm_functions "\n" epsm_exports)
    file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/epsm.def" CONTENT "EXPORTS\n${epsm_exports}\n")
    target_sources(epsm PRIVATE "${PROJECT_BINARY_DIR}/epsm.def")
    # It is epsm.dll with either compiler, so that other languages know what to load.
    set_target_properties(epsm PROPERTIES PREFIX "")
    if(epsm_has_msvc_abi)
        # epsm.lib is the import library.
        set(epsm_static_name epsm_static)
    else()
        target_link_options(epsm PRIVATE -static-libgcc "LINKER:--gc-sections")
    endif()
endif()
