//! Stands in for the paper's procedures on a CPU family that has no SSE4.2.

use crate::engine::sink::{Flow, Sink};
use crate::pattern::Options;
use crate::util::error::Error;

pub(crate) enum Procedure {}

impl Procedure {
    pub(crate) fn new(_: &[u8], _: Options) -> Result<Self, Error> {
        Err(Error::Unsupported)
    }

    pub(crate) fn search(&self, _: &[u8], _: &[u8], _: usize, _: &mut dyn Sink) -> Flow {
        match *self {}
    }
}
