cmake_minimum_required(VERSION 3.16)

# The version is stated in Cargo.toml alone.
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/Cargo.toml" epsm_version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" epsm_version "${epsm_version_line}")
project(epsm VERSION ${epsm_version} LANGUAGES C
        DESCRIPTION "Exact substring search on SIMD, in linear time for any literal")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS Cargo.toml include/epsm.h)

include(GNUInstallDirs)
string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" epsm_is_top_level)
option(EPSM_INSTALL "Install libepsm, its headers and its package files" ${epsm_is_top_level})
set(EPSM_RUST_TARGET "" CACHE STRING "The Rust target triple, when cross-compiling")

file(READ include/epsm.h epsm_header)
string(REGEX MATCHALL "epsm_[a-z0-9_]+\\(" epsm_functions "${epsm_header}")
list(TRANSFORM epsm_functions REPLACE "\\(" "")

# CMake sets MSVC only for a driver that takes cl's options, and so not for plain clang.
set(epsm_has_msvc_abi OFF)
if(MSVC OR CMAKE_C_SIMULATE_ID STREQUAL "MSVC")
    set(epsm_has_msvc_abi ON)
endif()

set(epsm_static_name epsm)
include(cmake/Cargo.cmake)
if(WIN32 OR APPLE)
    include(cmake/WindowsAndApple.cmake)
elseif(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    include(cmake/Elf.cmake)
else()
    message(FATAL_ERROR "This CMake build is for ELF systems, macOS and Windows. Try `cargo build --release`.")
endif()

foreach(target epsm epsm_static)
    add_library(epsm::${target} ALIAS ${target})
    set_target_properties(${target} PROPERTIES LINKER_LANGUAGE C)
    target_include_directories(${target} INTERFACE
        "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
        "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
endforeach()
set_target_properties(epsm PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_libraries(epsm PRIVATE ${epsm_system_libraries})
set_target_properties(epsm_static PROPERTIES OUTPUT_NAME ${epsm_static_name})
target_link_libraries(epsm_static INTERFACE ${epsm_system_libraries})

if(EPSM_INSTALL)
    include(cmake/Install.cmake)
endif()
