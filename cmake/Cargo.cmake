# Builds the crate into a static library, ${epsm_archive}, by the target epsm_cargo.

find_program(EPSM_CARGO cargo DOC "Rust's build tool"
    HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" "$ENV{USERPROFILE}/.cargo/bin")
if(NOT EPSM_CARGO)
    message(FATAL_ERROR
        "cargo was not found. libepsm is written in Rust: install Rust 1.89 or later with rustup "
        "or your package manager, or pass -DEPSM_CARGO=/path/to/cargo.")
endif()

# Cargo reads its configuration from the folders above where it runs. That should be the user's,
# and not the one for working on libepsm.
get_filename_component(epsm_cargo_cwd "${PROJECT_SOURCE_DIR}" DIRECTORY)

# The target is always named, so that no setting of cargo's moves the result.
set(epsm_target "${EPSM_RUST_TARGET}")
if(NOT epsm_target)
    include("${CMAKE_CURRENT_LIST_DIR}/RustTarget.cmake")
    epsm_default_target(epsm_target)
endif()

message(STATUS "libepsm is built for the Rust target ${epsm_target}")

# A copy of the manifest is a workspace of its own, whatever lies above it. Cargo.toml cannot say
# so itself, as then no workspace could hold the crate.
set(epsm_cargo_dir "${PROJECT_BINARY_DIR}/cargo")
file(READ "${PROJECT_SOURCE_DIR}/Cargo.toml" epsm_manifest)
# In a packaged crate, cargo has spelt out these two defaults.
string(REGEX REPLACE "\n(path = \"src/lib.rs\"|build = \"build.rs\")" "" epsm_manifest "${epsm_manifest}")
string(REPLACE "[lib]" "[lib]\npath = '''${PROJECT_SOURCE_DIR}/src/lib.rs'''" epsm_manifest "${epsm_manifest}")
string(REPLACE "[package]" "[package]\nbuild = '''${PROJECT_SOURCE_DIR}/build.rs'''" epsm_manifest "${epsm_manifest}")
file(WRITE "${epsm_cargo_dir}/Cargo.toml.new" "${epsm_manifest}\n[workspace]\n")
configure_file("${epsm_cargo_dir}/Cargo.toml.new" "${epsm_cargo_dir}/Cargo.toml" COPYONLY)
configure_file(Cargo.lock "${epsm_cargo_dir}/Cargo.lock" COPYONLY)

set(epsm_cargo_command "${CMAKE_COMMAND}" -E env "EPSM_SOURCE_DIR=${PROJECT_SOURCE_DIR}/src" "${EPSM_CARGO}" rustc
    --manifest-path "${epsm_cargo_dir}/Cargo.toml" --target-dir "${epsm_cargo_dir}" --target "${epsm_target}"
    --lib --release --locked --no-default-features --features capi --crate-type staticlib)
if(IS_DIRECTORY "${PROJECT_SOURCE_DIR}/vendor")
    file(WRITE "${epsm_cargo_dir}/vendor.toml"
        "source.crates-io.replace-with = 'epsm-vendor'\n"
        "source.epsm-vendor.directory = '''${PROJECT_SOURCE_DIR}/vendor'''\n")
    list(APPEND epsm_cargo_command --offline --config "${epsm_cargo_dir}/vendor.toml")
endif()
if(epsm_target MATCHES "^x86_64")
    # As in .cargo/config.toml, but on top of any flags that the user has.
    list(APPEND epsm_cargo_command --
        -Cllvm-args=-x86-branches-within-32B-boundaries -Cllvm-args=-align-all-functions=6)
endif()
if(APPLE AND CMAKE_OSX_DEPLOYMENT_TARGET)
    list(PREPEND epsm_cargo_command
        "${CMAKE_COMMAND}" -E env "MACOSX_DEPLOYMENT_TARGET=${CMAKE_OSX_DEPLOYMENT_TARGET}")
endif()

set(epsm_archive "${epsm_cargo_dir}/${epsm_target}/release/libepsm.a")
if(epsm_target MATCHES "msvc$")
    set(epsm_archive "${epsm_cargo_dir}/${epsm_target}/release/epsm.lib")
endif()

# Cargo runs only when a source has changed, so installing as another user does not need it.
file(GLOB_RECURSE epsm_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/*.rs")
add_custom_command(OUTPUT "${epsm_archive}"
    COMMAND ${epsm_cargo_command}
    COMMAND "${CMAKE_COMMAND}" -E touch_nocreate "${epsm_archive}"
    DEPENDS ${epsm_sources} "${epsm_cargo_dir}/Cargo.toml" "${epsm_cargo_dir}/Cargo.lock"
    WORKING_DIRECTORY "${epsm_cargo_cwd}"
    USES_TERMINAL VERBATIM)
add_custom_target(epsm_cargo DEPENDS "${epsm_archive}")
