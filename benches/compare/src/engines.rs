//! Which engines meet in a cell, and how each is called.

use crate::bench::Bench;
use crate::library::{Mode, Pattern};
use crate::measure::{Engine, engine};
use crate::peers::{call_memmem, count_backward_by, count_by};
use crate::suite::Suite;
use memchr::memmem::{Finder, FinderRev};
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
        if matches!(suite, Suite::Grid | Suite::Cached) && self.library.supports(Mode::AVX2) {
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
        let mut peers = self.peers(&[text], patterns, suite == Suite::Case);
        peers.retain(|(name, _)| suite != Suite::Portable || *name == "glibc");
        engines.extend(peers);
        engines
    }

    /// The peers, counting in each record. What they compile, they compile here.
    fn peers<'a>(
        &'a self,
        records: &[&'a [u8]],
        patterns: &'a [&[u8]],
        ignore_case: bool,
    ) -> Vec<Engine<'a>> {
        let mut engines = Vec::new();
        if !ignore_case {
            let finders = Vec::from_iter(patterns.iter().map(Finder::new));
            engines.extend([
                per_record("memchr", records, move |index, record| {
                    match patterns[index] {
                        &[byte] => memchr::memchr_iter(byte, record).map(black_box).count(),
                        _ => count_by(record, |rest| finders[index].find(rest)),
                    }
                }),
                per_record("StringZilla", records, move |index, record| {
                    count_by(record, |rest| sz::find(rest, patterns[index]))
                }),
                per_record("glibc", records, move |index, record| {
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
                    .map(|bytes| hyperscan.compile(&[bytes], ignore_case)),
            );
            engines.push(per_record("Hyperscan", records, move |index, record| {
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
                compile(index).find(text).is_some().into()
            }),
            engine("epsm_rfind", move |index| {
                compile(index).rfind(text).is_some().into()
            }),
            engine("epsm_memmem", move |index| {
                call_memmem(self.library.memmem, text, &absent(index))
                    .is_some()
                    .into()
            }),
            found("memchr", memchr::memmem::find),
            found("glibc", |text, pattern| {
                call_memmem(libc::memmem, text, pattern)
            }),
            found("StringZilla", |text, pattern| sz::find(text, pattern)),
        ]
    }

    /// A search of each record, with patterns that are compiled here.
    pub fn compiled<'a>(
        &'a self,
        name: &'static str,
        records: &[&'a [u8]],
        patterns: &[&[u8]],
        search: impl Fn(&Pattern, &[u8]) -> usize + 'a,
    ) -> Engine<'a> {
        let compile = |bytes: &&[u8]| self.library.compile(bytes, Mode::DEFAULT);
        let compiled = Vec::from_iter(patterns.iter().map(compile));
        per_record(name, records, move |index, record| {
            search(&compiled[index], record)
        })
    }

    pub fn counters<'a>(&'a self, records: &[&'a [u8]], patterns: &'a [&[u8]]) -> Vec<Engine<'a>> {
        let mut engines = vec![
            self.compiled("epsm_count", records, patterns, |pattern, record| {
                pattern.count(record)
            }),
            self.compiled("epsm_search", records, patterns, |pattern, record| {
                pattern.search(record)
            }),
        ];
        engines.extend(self.peers(records, patterns, false));
        engines
    }

    pub fn forward_loops<'a>(
        &'a self,
        records: &[&'a [u8]],
        patterns: &'a [&[u8]],
    ) -> Vec<Engine<'a>> {
        let mut engines = vec![
            self.compiled("epsm_find", records, patterns, |pattern, record| {
                count_by(record, |rest| pattern.find(rest))
            }),
        ];
        engines.extend(self.peers(records, patterns, false));
        engines
    }

    pub fn backward_loops<'a>(
        &'a self,
        records: &[&'a [u8]],
        patterns: &'a [&[u8]],
    ) -> Vec<Engine<'a>> {
        let (finders, m) = (
            Vec::from_iter(patterns.iter().map(FinderRev::new)),
            patterns[0].len(),
        );
        vec![
            self.compiled("epsm_rfind", records, patterns, move |pattern, record| {
                count_backward_by(record, m, |rest| pattern.rfind(rest))
            }),
            per_record("memchr", records, move |index, record| {
                count_backward_by(record, m, |rest| finders[index].rfind(rest))
            }),
            per_record("StringZilla", records, move |index, record| {
                count_backward_by(record, m, |rest| sz::rfind(rest, patterns[index]))
            }),
        ]
    }

    /// These agree on the sum of the offsets, counted from 1.
    pub fn memmems<'a>(&'a self, records: &[&'a [u8]], patterns: &'a [&[u8]]) -> Vec<Engine<'a>> {
        let ordinal = |found: Option<usize>| found.map_or(0, |offset| offset + 1);
        let by = |name, memmem| {
            per_record(name, records, move |index, record| {
                ordinal(call_memmem(memmem, record, patterns[index]))
            })
        };
        vec![
            by("epsm_memmem", self.library.memmem),
            per_record("StringZilla", records, move |index, record| {
                ordinal(sz::find(record, patterns[index]))
            }),
            by("glibc", libc::memmem),
        ]
    }
}

pub fn per_record<'a>(
    name: &'static str,
    records: &[&'a [u8]],
    search: impl Fn(usize, &[u8]) -> usize + 'a,
) -> Engine<'a> {
    let records = records.to_vec();
    engine(name, move |index| {
        records.iter().map(|record| search(index, record)).sum()
    })
}
