//! Reads and writes the parts of a [saved set](crate::set).

use super::error::Error;

/// The bytes that are yet to be read. Reading more than there are gives [`Error::BadSavedSet`].
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a>(pub(crate) &'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn bytes(&mut self, count: usize) -> Result<&'a [u8], Error> {
        self.0.split_off(..count).ok_or(Error::BadSavedSet)
    }

    pub(crate) fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        Ok(self.bytes(N)?.as_chunks().0[0])
    }

    /// Reads a length of 64 bits, and then a section of that length.
    pub(crate) fn section(&mut self) -> Result<&'a [u8], Error> {
        let length = u64::from_le_bytes(self.array()?);
        self.bytes(usize::try_from(length).unwrap_or(usize::MAX))
    }
}

/// Refuses a saved set unless the condition holds.
pub(crate) fn require(condition: bool) -> Result<(), Error> {
    condition.then_some(()).ok_or(Error::BadSavedSet)
}

/// Takes bytes in order, and keeps them only as far as its buffer goes. With an empty buffer it finds their length.
pub(crate) struct Writer<'a> {
    pub(crate) buffer: &'a mut [u8],
    pub(crate) length: usize,
}

impl Writer<'_> {
    #[inline(always)]
    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        let first = self.length;
        self.length = first.saturating_add(bytes.len());
        if let Some(room) = self.buffer.get_mut(first..self.length) {
            room.copy_from_slice(bytes);
        }
    }

    /// Writes a length of 64 bits, and then what `write` gives.
    pub(crate) fn section(&mut self, write: impl FnOnce(&mut Self)) {
        let first = self.length;
        self.bytes(&[0; 8]);
        write(self);
        let end = std::mem::replace(&mut self.length, first);
        self.bytes(&((end - first).saturating_sub(8) as u64).to_le_bytes());
        self.length = end;
    }

    pub(crate) fn items<const N: usize>(&mut self, items: impl Iterator<Item = [u8; N]>) {
        self.section(|writer| items.for_each(|item| writer.bytes(&item)));
    }
}

/// The checksum of a saved set. Each step is a bijection of a lane, so a change within one word always shows.
/// The eight lanes keep the multiplier busy.
pub(crate) fn checksum(data: &[u8]) -> u64 {
    let step = |sum: u64, word: u64| {
        (sum ^ word)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .rotate_left(29)
    };
    let ((blocks, rest), mut last, mut lanes) = (data.as_chunks::<64>(), [0; 64], [0; 8]);
    last[..rest.len()].copy_from_slice(rest);
    for block in blocks.iter().chain((!rest.is_empty()).then_some(&last)) {
        for (lane, &word) in lanes.iter_mut().zip(block.as_chunks().0) {
            *lane = step(*lane, u64::from_le_bytes(word));
        }
    }
    lanes.into_iter().fold(data.len() as u64, step)
}
