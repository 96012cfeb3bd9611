//! Stands in for the paper's procedures on a CPU family that has no SSE4.2.

use super::algorithm::Algorithm;
use crate::engine::sink::{Flow, Sink};
use crate::simd::Isa;
use crate::util::error::Error;

pub(crate) enum Procedure {}

impl Procedure {
    pub(crate) fn new(_: &[u8], _: Algorithm, _: Isa) -> Result<Self, Error> {
        Err(Error::Unsupported)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match *self {}
    }

    pub(crate) fn search(&self, _: &[u8], _: &[u8], _: usize, _: &mut dyn Sink) -> Flow {
        match *self {}
    }
}
