# Builds the crate into one object file, ${epsm_object}, by the target epsm_object.
#
# Only the epsm_* functions stay global in it. That hides its copy of Rust's standard library,
# so libepsm.a links beside other Rust libraries, from any compiler version.

find_program(EPSM_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" DOC "Rust's build tool")
if(NOT EPSM_CARGO)
    message(FATAL_ERROR
        "cargo was not found. libepsm is written in Rust: install Rust 1.89 or later with rustup "
        "or your package manager, or pass -DEPSM_CARGO=/path/to/cargo.")
endif()
if(NOT CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    message(FATAL_ERROR "This CMake build is for ELF systems such as Linux. Use `cargo build --release`.")
endif()
if(CMAKE_CROSSCOMPILING AND NOT EPSM_RUST_TARGET)
    message(FATAL_ERROR "To cross-compile, set EPSM_RUST_TARGET, for example to aarch64-unknown-linux-gnu.")
endif()

set(epsm_archive "${PROJECT_BINARY_DIR}/cargo/${EPSM_RUST_TARGET}/release/libepsm.a")
get_filename_component(epsm_archive "${epsm_archive}" ABSOLUTE)
set(epsm_object "${PROJECT_BINARY_DIR}/epsm.o")

set(epsm_cargo_options --lib --release --locked --no-default-features --features capi --crate-type staticlib)
if(EPSM_RUST_TARGET)
    list(APPEND epsm_cargo_options --target "${EPSM_RUST_TARGET}")
endif()
# Always runs; cargo knows best whether there is anything to do.
add_custom_target(epsm_cargo
    COMMAND "${EPSM_CARGO}" rustc ${epsm_cargo_options} --target-dir "${PROJECT_BINARY_DIR}/cargo"
    BYPRODUCTS "${epsm_archive}"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    USES_TERMINAL VERBATIM)

file(READ "${PROJECT_SOURCE_DIR}/include/epsm.h" epsm_header)
string(REGEX MATCHALL "epsm_[a-z0-9_]+\\(" epsm_functions "${epsm_header}")
list(TRANSFORM epsm_functions REPLACE "\\(" "")
list(TRANSFORM epsm_functions PREPEND "--undefined=" OUTPUT_VARIABLE epsm_roots)
list(TRANSFORM epsm_functions PREPEND "--keep-global-symbol=" OUTPUT_VARIABLE epsm_globals)

# Section groups go, or the linker would merge our hidden symbols with another library's.
add_custom_command(OUTPUT "${epsm_object}"
    COMMAND "${CMAKE_LINKER}" -r --gc-sections ${epsm_roots} -o "${epsm_object}.all" "${epsm_archive}"
    COMMAND "${CMAKE_OBJCOPY}" ${epsm_globals} --strip-debug
            --remove-section=.group --remove-section=.llvmbc --remove-section=.llvmcmd
            "${epsm_object}.all" "${epsm_object}"
    DEPENDS "${epsm_archive}"
    VERBATIM)
add_custom_target(epsm_object DEPENDS "${epsm_object}")
add_dependencies(epsm_object epsm_cargo)
