//! A bitmap in Arrow's order: bit `i % 8` of byte `i / 8`.

use crate::error::{filled, reserve};
use pyo3::PyResult;

/// The bits after the last are 0.
#[derive(Default)]
pub struct Bits {
    bytes: Vec<u8>,
    length: usize,
}

impl Bits {
    pub fn zeros(length: usize) -> PyResult<Self> {
        let bytes = filled(0, length.div_ceil(8))?;
        Ok(Self { bytes, length })
    }

    /// A copy of `length` bits from the bit `first` on.
    pub fn copy_of(bytes: &[u8], first: usize, length: usize) -> PyResult<Self> {
        let (mut copy, bytes) = (Self::zeros(length)?, &bytes[first / 8..]);
        for (index, (slot, &low)) in copy.bytes.iter_mut().zip(bytes).enumerate() {
            let high = bytes.get(index + 1).copied().unwrap_or(0);
            *slot = (u16::from_le_bytes([low, high]) >> (first % 8)) as u8;
        }
        copy.clear_spare_bits();
        Ok(copy)
    }

    pub fn len(&self) -> usize {
        self.length
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// Whether there is such a bit, and it is set.
    #[inline(always)]
    pub fn has(&self, index: usize) -> bool {
        (self.bytes.get(index / 8)).is_some_and(|byte| byte >> (index % 8) & 1 != 0)
    }

    pub fn count_ones(&self) -> usize {
        let (words, rest) = self.bytes.as_chunks();
        let of_words = words
            .iter()
            .map(|&word| u64::from_ne_bytes(word).count_ones());
        let counts = of_words.chain(rest.iter().map(|byte| byte.count_ones()));
        counts.map(|count| count as usize).sum()
    }

    #[inline(always)]
    pub fn push(&mut self, bit: bool) -> PyResult<()> {
        if self.length.is_multiple_of(8) {
            reserve(&mut self.bytes, 1)?;
            self.bytes.push(0);
        }
        self.bytes[self.length / 8] |= u8::from(bit) << (self.length % 8);
        self.length += 1;
        Ok(())
    }

    /// Appends `count` copies of a bit.
    pub fn repeat(&mut self, bit: bool, count: usize) -> PyResult<()> {
        let fill = u8::MAX * u8::from(bit);
        if let Some(partial) = self.bytes.get_mut(self.length / 8) {
            *partial |= fill << (self.length % 8);
        }
        reserve(&mut self.bytes, count / 8 + 1)?;
        self.length += count;
        self.bytes.resize(self.length.div_ceil(8), fill);
        self.clear_spare_bits();
        Ok(())
    }

    pub fn append(&mut self, other: Self) -> PyResult<()> {
        if self.length == 0 {
            *self = other;
            return Ok(());
        }
        let (first, shift) = (self.length / 8, self.length % 8);
        self.repeat(false, other.length)?;
        let mut carry = 0;
        for (slot, &byte) in self.bytes[first..]
            .iter_mut()
            .zip(other.bytes.iter().chain(&[0]))
        {
            let [low, high] = (u16::from(byte) << shift).to_le_bytes();
            (*slot, carry) = (*slot | low | carry, high);
        }
        Ok(())
    }

    fn clear_spare_bits(&mut self) {
        if let Some(partial) = self.bytes.get_mut(self.length / 8) {
            *partial &= (1 << (self.length % 8)) - 1;
        }
    }
}
