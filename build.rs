//! Generates the C header into `OUT_DIR`. A test holds `include/epsm.h` to it.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // The C tests give these to the `cc` crate, and cargo tells only build scripts.
    for name in ["TARGET", "HOST"] {
        let triple = env::var(name).expect("cargo sets it");
        println!("cargo::rustc-env=EPSM_BUILD_{name}={triple}");
    }
    #[cfg(feature = "header")]
    generate_header();
}

#[cfg(feature = "header")]
fn generate_header() {
    println!("cargo::rerun-if-changed=cbindgen.toml");
    println!("cargo::rerun-if-changed=src/ffi");
    let mut config = cbindgen::Config::from_file("cbindgen.toml").expect("a valid cbindgen.toml");
    let version = ["MAJOR", "MINOR", "PATCH"].map(|part| {
        let number = env::var(format!("CARGO_PKG_VERSION_{part}")).expect("cargo sets it");
        format!("\n#define EPSM_VERSION_{part} {number}")
    });
    let arrow = "/**\n * Arrow's C data interface defines these.\n */\n\
                 struct ArrowSchema;\nstruct ArrowArray;";
    config.after_includes = Some(format!(
        "\n/**\n * The version of this header.\n */{}\n\n{arrow}",
        version.concat()
    ));

    // File by file, in the order of the header. Given the crate, cbindgen would run cargo, which
    // may write a lock file into the source tree.
    let mut builder = cbindgen::Builder::new().with_config(config);
    for file in [
        "status",
        "compile",
        "classes",
        "mismatches",
        "callback",
        "search",
        "memmem",
        "stream",
        "set_compile",
        "set_search",
        "set_stream",
        "rows",
        "list",
    ] {
        builder = builder.with_src(format!("src/ffi/{file}.rs"));
    }
    let out = std::path::PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    let header = builder.generate().expect("cbindgen can read src/ffi");
    header.write_to_file(out.join("epsm.h"));
}
