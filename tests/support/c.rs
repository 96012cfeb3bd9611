//! Builds C programs against the real header and the real library, and runs them.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const TARGET: &str = env!("EPSM_BUILD_TARGET");
pub const HOST: &str = env!("EPSM_BUILD_HOST");

pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Cargo builds `libepsm.so` and `libepsm.a` beside the test binaries.
pub fn library_dir() -> PathBuf {
    std::env::current_exe()
        .unwrap()
        .parent()
        .unwrap()
        .to_owned()
}

/// The emulator that cargo runs the tests in, if any.
pub fn runner() -> String {
    let target = TARGET.to_uppercase().replace('-', "_");
    std::env::var(format!("CARGO_TARGET_{target}_RUNNER")).unwrap_or_default()
}

pub enum Link {
    Shared,
    Static,
}

pub struct Program {
    dir: tempfile::TempDir,
}

impl Program {
    /// Compiles as `c99` or a C++ `standard`. The `inputs` are files in the project, and flags.
    pub fn build(standard: &str, link: Link, inputs: &[&str]) -> Self {
        let program = Self {
            dir: tempfile::tempdir().unwrap(),
        };
        let mut command = cc::Build::new()
            .target(TARGET)
            .host(HOST)
            .cargo_metadata(false)
            .out_dir(program.dir.path())
            .opt_level(1)
            .debug(true)
            .cpp(standard != "c99")
            .include(source("include"))
            .get_compiler()
            .to_command();
        command.arg(format!("-std={standard}"));
        command.args(["-Wall", "-Wextra", "-Werror", "-pedantic", "-pthread", "-o"]);
        command
            .arg(program.path())
            .args(inputs)
            .current_dir(source(""));
        let libraries = library_dir();
        match link {
            Link::Shared => (command.arg("-L").arg(&libraries).arg("-lepsm"))
                .args(["-Xlinker", "-rpath", "-Xlinker"])
                .arg(&libraries),
            Link::Static => command
                .arg(libraries.join("libepsm.a"))
                .args(["-ldl", "-lm"]),
        };
        succeed(&mut command);
        program
    }

    pub fn path(&self) -> PathBuf {
        self.dir.path().join("program")
    }

    /// Writes a scratch file.
    pub fn file(&self, name: &str, content: &[u8]) -> PathBuf {
        let path = self.dir.path().join(name);
        std::fs::write(&path, content).unwrap();
        path
    }

    /// Runs the program as cargo runs the tests: through the target's runner, if there is one.
    pub fn command(&self) -> Command {
        let runner = runner();
        let mut words = runner
            .split_whitespace()
            .map(PathBuf::from)
            .chain([self.path()]);
        let mut command = Command::new(words.next().unwrap());
        // Cargo's library path leads to the last `cargo build`, which may be stale.
        command.args(words).env_remove("LD_LIBRARY_PATH");
        command
    }
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Runs a command that must exit with 0.
pub fn succeed(command: &mut Command) -> Output {
    let output = (command.output()).unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let (status, out, err) = (output.status, text(&output.stdout), text(&output.stderr));
    assert!(status.success(), "{command:?}: {status}\n{out}{err}");
    output
}

/// Runs a command that must exit with an error, not crash, and say `message`.
pub fn fail(command: &mut Command, message: &str) {
    let output = command.output().unwrap();
    let said = text(&output.stderr);
    assert!(
        output.status.code().is_some_and(|code| code != 0),
        "{command:?}: {output:?}"
    );
    assert!(
        said.contains(message),
        "{command:?} said {said:?}, not {message:?}"
    );
}
