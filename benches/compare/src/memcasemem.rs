//! The first match without case and without a compiled pattern, beside glibc's `strcasestr`.

use crate::bench::{Bench, CACHED};
use crate::engines::per_record;
use crate::measure::Cell;
use crate::peers::call_memmem;
use crate::{suite::Suite, texts};
use anyhow::Result;

impl Bench {
    pub fn memcasemem(&self, cells: &mut Vec<Cell>) -> Result<()> {
        for text in &self.texts {
            let bytes = &text.bytes[..text.bytes.len().min(CACHED)];
            for size in [16, 64, 256, 4096, CACHED] {
                let lengths = Suite::Memcasemem.lengths().iter();
                for &m in lengths.filter(|&&m| m <= size.min(bytes.len())) {
                    let name = format!("{}, {size}-byte records", text.name);
                    let patterns = text.patterns(m, self.patterns);
                    cells.push(self.without_case(name, &patterns, bytes, size)?);
                }
            }
        }
        for m in [12, 100, 1000] {
            for (name, pattern, text) in texts::hostile(m, CACHED) {
                // The others match at once.
                if name.contains("spoilt") {
                    cells.push(self.without_case(name, &[&pattern], &text, CACHED)?);
                }
            }
        }
        Ok(())
    }

    /// Both engines get the same C strings, and agree on the sum of the offsets, counted from 1.
    fn without_case(
        &self,
        name: String,
        patterns: &[&[u8]],
        text: &[u8],
        size: usize,
    ) -> Result<Cell> {
        let upper = |pattern: &&[u8]| c_string(&pattern.to_ascii_uppercase());
        let wanted = &Vec::from_iter(patterns.iter().map(upper));
        let joined = Vec::from_iter(text.chunks(size).flat_map(c_string));
        let records = &Vec::from_iter(joined.chunks(size + 1));
        let engines = vec![
            per_record("epsm_memcasemem", records, |index, record| {
                let [record, pattern] =
                    [record, &wanted[index]].map(|with_nul| &with_nul[..with_nul.len() - 1]);
                call_memmem(self.library.memcasemem, record, pattern).map_or(0, |offset| offset + 1)
            }),
            per_record("glibc", records, |index, record| {
                // SAFETY: both end in NUL.
                let found = unsafe {
                    libc::strcasestr(record.as_ptr().cast(), wanted[index].as_ptr().cast())
                };
                match found.is_null() {
                    true => 0,
                    false => found.addr() - record.as_ptr().addr() + 1,
                }
            }),
        ];
        self.cell(Suite::Memcasemem, name, patterns, &joined, engines)
    }
}

/// The bytes with 1 in place of each NUL, and a NUL after them.
fn c_string(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().map(|&byte| byte.max(1)).chain([0]).collect()
}
