//! The ways to compile a pattern on this CPU.

use epsm::{Algorithm, Backend, Options};
use std::io::Write;

/// Says that something goes untested, past the test runner's capture of output.
pub fn skipped(reason: &str) {
    let _ = writeln!(std::io::stderr(), "SKIPPED: {reason}");
}

/// The backends of this CPU, saying once which of its family it lacks.
pub fn backends() -> Vec<Backend> {
    static SAID: std::sync::Once = std::sync::Once::new();
    let available: Vec<_> = Backend::available().collect();
    SAID.call_once(|| {
        let family: &[_] = match std::env::consts::ARCH {
            "x86_64" => &[Backend::Sse42, Backend::Avx2, Backend::Avx512],
            "aarch64" => &[Backend::Neon],
            _ => &[],
        };
        for backend in family.iter().filter(|backend| !available.contains(backend)) {
            skipped(&format!("this CPU has no {}", backend.name()));
        }
        if !available.contains(&Backend::Sse42) {
            skipped("the paper's procedures need SSE4.2");
        }
    });
    available
}

/// One way to compile a pattern.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub backend: Backend,
    pub algorithm: Algorithm,
    pub ignore_case: bool,
    pub non_overlapping: bool,
}

impl Setup {
    pub fn options(self) -> Options {
        Options::new()
            .backend(self.backend)
            .algorithm(self.algorithm)
            .ignore_ascii_case(self.ignore_case)
            .non_overlapping(self.non_overlapping)
    }

    /// The default engine on every backend, with every combination of flags.
    pub fn engines() -> Vec<Self> {
        let with_flags = |backend| {
            (0..4).map(move |flags| Self {
                backend,
                algorithm: Algorithm::Auto,
                ignore_case: flags & 1 != 0,
                non_overlapping: flags & 2 != 0,
            })
        };
        backends().into_iter().flat_map(with_flags).collect()
    }

    /// [`Self::engines`], and the paper's procedures that take `length` bytes.
    pub fn all(length: usize) -> Vec<Self> {
        use Algorithm::*;
        let mut setups = Self::engines();
        for (algorithm, shortest) in [(Paper, 1), (A, 1), (B, 4), (C, 16)] {
            if length >= shortest && backends().contains(&Backend::Sse42) {
                setups.push(Self {
                    backend: Backend::Sse42,
                    algorithm,
                    ignore_case: false,
                    non_overlapping: false,
                });
            }
        }
        setups
    }
}
