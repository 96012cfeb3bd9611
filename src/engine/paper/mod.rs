//! EPSM as published, to be read beside the paper: section 3.1 is `simd/paper.rs`, and sections
//! 3.2 to 3.4 are [`epsm_a`], [`epsm_b`] and [`epsm_c`]. Names and line numbers are the paper's.
//! `docs/algorithm.md` lists where its pseudocode had to be corrected.

mod algorithm;
#[cfg(target_arch = "x86_64")]
mod checker;
#[cfg(target_arch = "x86_64")]
mod epsm_a;
#[cfg(target_arch = "x86_64")]
mod epsm_b;
#[cfg(target_arch = "x86_64")]
mod epsm_c;

#[cfg_attr(not(target_arch = "x86_64"), path = "unsupported.rs")]
mod procedure;

pub use algorithm::Algorithm;
pub(crate) use procedure::Procedure;
