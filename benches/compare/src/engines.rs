//! Which engines meet in a cell, and how each is called.

use crate::bench::Bench;
use crate::library::Mode;
use crate::measure::{Engine, engine};
use crate::peers::{call_memmem, count_by};
use crate::suite::Suite;
use memchr::memmem::Finder;
use std::hint::black_box;
use stringzilla::sz;

impl Bench {
    /// The engines for a whole text. Ours compile within their time.
    pub fn engines<'a>(
        &'a self,
        suite: Suite,
        text: &'a [u8],
        patterns: &'a [&[u8]],
    ) -> Vec<Engine<'a>> {
        let compile = move |index: usize, mode| self.library.compile(patterns[index], mode);
        let search = |name, mode| engine(name, move |index| compile(index, mode).search(text));
        let count = |name, mode| engine(name, move |index| compile(index, mode).count(text));
        let stream = |name, size| {
            engine(name, move |index| {
                compile(index, Mode::DEFAULT).stream(text, size)
            })
        };
        let mode = match suite {
            Suite::Find => return self.finders(text, patterns),
            Suite::Case => Mode::IGNORE_CASE,
            Suite::Portable => Mode::PORTABLE,
            _ => Mode::DEFAULT,
        };
        let mut engines = vec![search("epsm_search", mode)];
        if suite == Suite::Stream {
            engines.extend([
                stream("64 KiB chunks", 64 << 10),
                stream("70-byte chunks", 70),
            ]);
            return engines;
        }
        engines.push(count("epsm_count", mode));
        if suite == Suite::Grid && self.library.supports(Mode::AVX2) {
            engines.push(search("epsm_search, AVX2", Mode::AVX2));
        }
        if matches!(suite, Suite::Grid | Suite::Long | Suite::Byte)
            && self.library.supports(Mode::PAPER)
        {
            engines.extend([
                search("paper, search", Mode::PAPER),
                count("paper, count", Mode::PAPER),
            ]);
        }
        if suite == Suite::Byte {
            engines.push(engine("memchr, count", move |index| {
                memchr::memchr_iter(patterns[index][0], text).count()
            }));
        }
        let mut peers = self.peers(text, text.len(), patterns, suite == Suite::Case);
        peers.retain(|(name, _)| suite != Suite::Portable || *name == "glibc");
        engines.extend(peers);
        engines
    }

    /// The peers, counting in each record of `size` bytes. What they compile, they compile here.
    fn peers<'a>(
        &'a self,
        text: &'a [u8],
        size: usize,
        patterns: &'a [&[u8]],
        ignore_case: bool,
    ) -> Vec<Engine<'a>> {
        let mut engines = Vec::new();
        if !ignore_case {
            let finders = Vec::from_iter(patterns.iter().map(Finder::new));
            engines.extend([
                per_record("memchr", text, size, move |index, record| {
                    match patterns[index] {
                        &[byte] => memchr::memchr_iter(byte, record).map(black_box).count(),
                        _ => count_by(record, |rest| finders[index].find(rest)),
                    }
                }),
                per_record("StringZilla", text, size, move |index, record| {
                    count_by(record, |rest| sz::find(rest, patterns[index]))
                }),
                per_record("glibc", text, size, move |index, record| {
                    count_by(record, |rest| {
                        call_memmem(libc::memmem, rest, patterns[index])
                    })
                }),
            ]);
        }
        if let Some(hyperscan) = &self.hyperscan {
            let databases = Vec::from_iter(
                patterns
                    .iter()
                    .map(|bytes| hyperscan.compile(bytes, ignore_case)),
            );
            engines.push(per_record("Hyperscan", text, size, move |index, record| {
                databases[index].count(record)
            }));
        }
        engines
    }

    /// Searches for the first and the last match of patterns that have been changed to be absent.
    fn finders<'a>(&'a self, text: &'a [u8], patterns: &'a [&[u8]]) -> Vec<Engine<'a>> {
        let absent = move |index: usize| {
            let mut bytes = patterns[index].to_vec();
            bytes[patterns[index].len() / 3] ^= 0x80;
            bytes
        };
        let compile = move |index| self.library.compile(&absent(index), Mode::DEFAULT);
        let found = |name, find: fn(&[u8], &[u8]) -> Option<usize>| {
            engine(name, move |index| {
                find(text, &absent(index)).is_some().into()
            })
        };
        vec![
            engine("epsm_find", move |index| {
                compile(index).found_forwards(text)
            }),
            engine("epsm_rfind", move |index| {
                compile(index).found_backwards(text)
            }),
            engine("epsm_memmem", move |index| {
                call_memmem(self.library.memmem, text, &absent(index))
                    .is_some()
                    .into()
            }),
            found("memchr", memchr::memmem::find),
            found("StringZilla", |text, pattern| sz::find(text, pattern)),
        ]
    }

    pub fn counters<'a>(
        &'a self,
        text: &'a [u8],
        size: usize,
        patterns: &'a [&[u8]],
    ) -> Vec<Engine<'a>> {
        let compiled = Vec::from_iter(
            patterns
                .iter()
                .map(|bytes| self.library.compile(bytes, Mode::DEFAULT)),
        );
        let mut engines = vec![per_record(
            "epsm_count",
            text,
            size,
            move |index, record| compiled[index].count(record),
        )];
        engines.extend(self.peers(text, size, patterns, false));
        engines
    }

    /// These agree on the sum of the offsets, counted from 1.
    pub fn memmems<'a>(
        &'a self,
        text: &'a [u8],
        size: usize,
        patterns: &'a [&[u8]],
    ) -> Vec<Engine<'a>> {
        let ordinal = |found: Option<usize>| found.map_or(0, |offset| offset + 1);
        let by = |name, memmem| {
            per_record(name, text, size, move |index, record| {
                ordinal(call_memmem(memmem, record, patterns[index]))
            })
        };
        vec![
            by("epsm_memmem", self.library.memmem),
            per_record("StringZilla", text, size, move |index, record| {
                ordinal(sz::find(record, patterns[index]))
            }),
            by("glibc", libc::memmem),
        ]
    }
}

fn per_record<'a>(
    name: &'static str,
    text: &'a [u8],
    size: usize,
    search: impl Fn(usize, &[u8]) -> usize + 'a,
) -> Engine<'a> {
    engine(name, move |index| {
        text.chunks(size).map(|record| search(index, record)).sum()
    })
}
