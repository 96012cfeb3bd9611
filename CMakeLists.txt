cmake_minimum_required(VERSION 3.16)

# The version is stated in Cargo.toml alone.
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/Cargo.toml" epsm_version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" epsm_version "${epsm_version_line}")
project(epsm VERSION ${epsm_version} LANGUAGES C
        DESCRIPTION "Exact substring search on SIMD, linear in the worst case")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS Cargo.toml include/epsm.h)

include(GNUInstallDirs)
string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" epsm_is_top_level)
option(EPSM_INSTALL "Install libepsm, its headers and its package files" ${epsm_is_top_level})
set(EPSM_RUST_TARGET "" CACHE STRING "The Rust target triple, when cross-compiling")

include(cmake/CargoObject.cmake)

# What Rust's standard library needs of the system.
set(epsm_system_libraries pthread ${CMAKE_DL_LIBS} m)

add_library(epsm SHARED "${epsm_object}")
add_library(epsm_static STATIC "${epsm_object}")
foreach(target epsm epsm_static)
    add_library(epsm::${target} ALIAS ${target})
    add_dependencies(${target} epsm_object)
    set_target_properties(${target} PROPERTIES OUTPUT_NAME epsm LINKER_LANGUAGE C)
    target_include_directories(${target} INTERFACE
        "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
        "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
endforeach()
set_target_properties(epsm PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_libraries(epsm PRIVATE ${epsm_system_libraries})
target_link_options(epsm PRIVATE "LINKER:--gc-sections,--as-needed,--no-undefined,-z,relro,-z,now")
target_link_libraries(epsm_static INTERFACE ${epsm_system_libraries})

if(EPSM_INSTALL)
    include(cmake/Install.cmake)
endif()
