//! Hashes the source for the caches of saved sets, and generates the C header into `OUT_DIR`. A test holds
//! `include/epsm.h` to it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::{env, fs, path::Path};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // The C tests give these to the `cc` crate, and cargo tells only build scripts.
    for name in ["TARGET", "HOST"] {
        let triple = env::var(name).expect("cargo sets it");
        println!("cargo::rustc-env=EPSM_BUILD_{name}={triple}");
    }
    // The tables in a saved set are used only by a build that has the same hash.
    // The CMake build has its manifest elsewhere, and so names the folder.
    let source = env::var("EPSM_SOURCE_DIR").unwrap_or("src".into());
    println!("cargo::rerun-if-changed={source}");
    let mut hasher = DefaultHasher::new();
    (env::var_os("TARGET"), env::var_os("CARGO_CFG_FUZZING")).hash(&mut hasher);
    hash_files(Path::new(&source), &mut hasher);
    println!("cargo::rustc-env=EPSM_SOURCE_HASH={:016x}", hasher.finish());
    #[cfg(feature = "header")]
    generate_header();
}

fn hash_files(path: &Path, hasher: &mut DefaultHasher) {
    let Ok(entries) = fs::read_dir(path) else {
        return fs::read(path).expect("a source file").hash(hasher);
    };
    let mut paths = Vec::from_iter(entries.flatten().map(|entry| entry.path()));
    paths.retain(|path| {
        path.is_dir() || path.extension().is_some_and(|it| it == "rs") && path.is_file()
    });
    paths.sort();
    paths.iter().for_each(|path| hash_files(path, hasher));
}

#[cfg(feature = "header")]
fn generate_header() {
    println!("cargo::rerun-if-changed=cbindgen.toml");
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
        "set_saved",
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
