//! The suites and their pattern lengths.

use clap::ValueEnum;

const GRID: [usize; 10] = [2, 4, 6, 8, 12, 16, 20, 24, 28, 32];

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Suite {
    /// The paper's lengths
    Grid,
    /// The same on 256 KiB, which the L2 cache holds
    Cached,
    /// Patterns of 6 to 12 bytes in several languages
    Prose,
    /// Patterns of 48 to 4096 bytes
    Long,
    /// Short texts, with a pattern compiled once
    Records,
    /// Short texts, first match only
    Memmem,
    /// The same without case, beside strcasestr, up to 256 KiB and on hostile input
    Memcasemem,
    /// A loop of first matches, on short texts and on 256 KiB
    Forward,
    /// The same from the end
    Backward,
    /// Rows that mostly match, runs of one byte, and a text at the end of a page
    Cliffs,
    /// A repeat, and a pattern that is the repeat but for one place
    Repeats,
    /// IUPAC motifs in DNA, and hex signatures in other texts
    Classes,
    /// One to three mismatches
    Mismatches,
    /// Sets of 1 to 10,000 patterns that are drawn from the text
    Sets,
    /// Sets of the words of a text that has some
    Words,
    /// Sets of 2 to 16 words, literals, motifs or symbols, beside a loop over the members too
    Few,
    /// 60,000 UUIDs and up to a million keys in a log, with the time and memory to compile and load them
    Large,
    /// The commonest words, letters, and members that are prefixes of one another
    Dense,
    /// A few members that each have a rare byte
    RareBytes,
    /// Sets of words in rows of 20 and 50 bytes
    ShortRows,
    /// Signatures that begin with padding, in a file that is half padding
    Padded,
    /// Guides and barcodes with mismatches, beside a loop over them
    SetOrLoop,
    /// Words in any of Unicode's cases
    Unicode,
    /// Which rows of a column match
    Rows,
    /// Ignoring ASCII case
    Case,
    /// Other texts and lengths
    Other,
    /// Patterns of one byte
    Byte,
    /// 512 MiB of text, beside the read limit by one stream and by eight
    Huge,
    /// A text whose kind changes
    Changing,
    /// Runs, spoilt periods, Fibonacci and Thue-Morse words
    Hostile,
    /// The portable backend
    Portable,
    /// Chunks beside one block
    Stream,
    /// A pattern that is absent, forwards and backwards
    Find,
    /// The time and memory to compile
    Compile,
    /// The same for sets of up to a million members
    SetCompile,
}

impl Suite {
    pub fn name(self) -> String {
        self.to_possible_value().unwrap().get_name().into()
    }

    pub fn is_among(self, only: &[Self]) -> bool {
        only.is_empty() || only.contains(&self)
    }

    /// For sets, these are the numbers of members.
    pub fn lengths(self) -> &'static [usize] {
        match self {
            Self::Grid | Self::Cached | Self::Case => &GRID,
            Self::Prose => &[6, 8, 10, 12],
            Self::Few => &[2, 3, 5, 8, 16],
            Self::Large => &[100_000, 1_000_000],
            Self::Dense => &[30, 150, 2000],
            Self::RareBytes => &[2, 3, 5],
            Self::ShortRows => &[3, 30, 1000],
            Self::Padded => &[10, 100],
            Self::SetOrLoop => &[5, 100],
            Self::Unicode => &[1, 5, 50, 1000],
            Self::Long => &[48, 64, 128, 256, 1024, 4096],
            Self::Records | Self::Memmem | Self::Forward | Self::Backward => &[2, 4, 12],
            Self::Memcasemem => &[1, 2, 4, 6, 12, 100],
            Self::Cliffs => &[8, 16, 100, 250, 700, 4096],
            Self::Repeats => &[12, 34, 100, 400],
            Self::Classes => &[6, 12, 20],
            Self::Mismatches => &[12, 20, 40],
            Self::Sets => &[1, 3, 10, 30, 100, 300, 1000, 3000, 10_000],
            Self::Words => &[3, 10, 30, 100, 300, 1000, 3000],
            Self::SetCompile => &[100, 10_000, 100_000, 1_000_000],
            Self::Rows => &[1, 2, 4, 8, 16],
            Self::Other => &[3, 5, 7, 10, 14, 18, 27, 40, 64, 100],
            Self::Byte => &[1],
            Self::Huge | Self::Changing => &[4, 8, 32],
            Self::Find => &[1, 4, 8, 32],
            Self::Hostile => &[8, 12, 32, 100, 700, 1000],
            Self::Portable | Self::Stream => &[2, 4, 8, 16, 32, 256],
            Self::Compile => &[1, 4, 6, 8, 32, 64, 256, 4096, 65536],
        }
    }
}
