//! The cache of a saved set: the tables of a large list of literals that are slow to build.
//!
//! Those are the trie with its failure links, the members' chains and sorted order, their windows, and the large Bloom
//! filters. Loading runs the usual steps of compiling, which take these from the cache in place of building them.
//!
//! A cache may be forged, so each table is checked for what the kernels rely on. A failed check gives
//! [`Error::BadSavedSet`], on which the loader compiles the definition instead. Damage that passes the checks can only
//! give wrong matches and slow searches.

use crate::engine::multi::group::{Entry, Filter};
use crate::engine::multi::members::Members;
use crate::engine::multi::plan::SetPlan;
use crate::kernels::multi::gram_filter::{GramFilter, Screen};
use crate::kernels::multi::trie::{Children, NO_RANK, Outputs, State, Trie};
use crate::simd::{Isa, prefer_huge_pages};
use crate::tuning::multi::FEWEST_CACHED_BYTES;
use crate::util::alloc::{try_filled, try_with_capacity};
use crate::util::bytes::{Reader, Writer, require};
use crate::util::error::Error;

/// A hash of the library's source and target, so that no change of a table's layout can leave old caches in use.
const BUILD: &str = env!("EPSM_SOURCE_HASH");

fn pair((low, high): (u32, u32)) -> [u8; 8] {
    (u64::from(high) << 32 | u64::from(low)).to_le_bytes()
}

fn halves(bytes: [u8; 8]) -> (u32, u32) {
    let both = u64::from_le_bytes(bytes);
    (both as u32, (both >> 32) as u32)
}

impl SetPlan {
    /// Writes the cache, or nothing if the set is quick to compile. The members must be plain bytes.
    pub(crate) fn write_cache(&self, out: &mut Writer) {
        let is_large = self.members.bytes.len() >= FEWEST_CACHED_BYTES;
        let Some(literals) = self.literals.as_ref().filter(|_| is_large) else {
            return;
        };
        out.bytes(BUILD.as_bytes());
        out.bytes(&[self.isa.backend() as u8]);
        let trie = &literals.automaton.trie;
        out.section(|out| out.bytes(&trie.labels));
        let counts =
            (0..trie.labels.len() as State).map(|it| (it, trie.children.of(it).len() as u32));
        out.items(counts.filter(|it| it.1 != 1).map(pair));
        out.items(trie.failures.iter().map(|state| state.to_le_bytes()));
        out.items(trie.outputs.iter().map(pair));
        out.items(
            self.members
                .by_rank()
                .iter()
                .map(|member| member.next.to_le_bytes()),
        );
        out.items(literals.sorted.iter().map(|rank| rank.to_le_bytes()));
        for group in &self.groups {
            if let Filter::Grams(GramFilter { screen, words, .. }, _) = &group.filter {
                let window =
                    |it: &Entry| pair((it.rank_and_flags & Entry::RANK, it.window_offset.into()));
                out.items(group.entries.iter().map(window));
                if let Screen::Alphabet(_) = screen {
                    out.items(words.iter().map(|word| word.to_le_bytes()));
                }
            }
        }
    }
}

/// The part of a cache that is yet to be read.
pub(crate) struct Cache<'a>(Reader<'a>);

impl<'a> Cache<'a> {
    /// Fails unless this build of the library wrote the cache, on this backend.
    pub(crate) fn open(bytes: &'a [u8], isa: Isa) -> Result<Self, Error> {
        let mut reader = Reader(bytes);
        require(reader.bytes(BUILD.len())? == BUILD.as_bytes())?;
        require(reader.array()? == [isa.backend() as u8])?;
        Ok(Self(reader))
    }

    /// Reads a table that has at most `most` items.
    fn items<T, const N: usize>(
        &mut self,
        most: usize,
        decode: impl Fn([u8; N]) -> T,
    ) -> Result<Vec<T>, Error> {
        let items = self.0.section()?.as_chunks().0;
        require(items.len() <= most)?;
        let mut table = try_with_capacity(items.len())?;
        // Page faults are most of the time of a process's first load. Huge pages save a quarter of it for 100,000 keys.
        prefer_huge_pages(&mut table);
        table.extend(items.iter().map(|&item| decode(item)));
        Ok(table)
    }

    /// Reads the trie and the sorted ranks, and links the members.
    pub(super) fn trie(&mut self, members: &mut Members) -> Result<(Trie, Vec<u32>), Error> {
        let (count, most_states) = (members.len() as u32, members.bytes.len() + 1);
        let labels = self.items(most_states, |[label]| label)?;
        let mut trie = Trie {
            children: self.children(labels.len(), 2 * members.len() + 1)?,
            failures: self.items(labels.len(), u32::from_le_bytes)?,
            labels,
            outputs: Outputs::default(),
        };
        let outputs = self.0.section()?.as_chunks().0.iter();
        check_and_add_outputs(&mut trie, outputs.map(|&it| halves(it)), members)?;
        for (rank, next) in (0..).zip(self.items(members.len(), u32::from_le_bytes)?) {
            // Links must go to higher ranks, so every chain ends, and no member has more bytes than the one before it.
            require(next == NO_RANK || (rank + 1..count).contains(&next))?;
            members.link(rank, next);
        }
        let sorted = self.items(members.len(), u32::from_le_bytes)?;
        require(sorted.iter().all(|&rank| rank < count))?;
        Ok((trie, sorted))
    }

    /// Reads the child counts of the states that do not have exactly one child. At most `most` states may be listed.
    fn children(&mut self, states: usize, most: usize) -> Result<Children, Error> {
        let counts = self.items(most, halves)?;
        let is_valid = |&(state, count): &(State, u32)| (state as usize) < states && count <= 256;
        require(counts.iter().all(is_valid) && counts.is_sorted_by(|a, b| a.0 < b.0))?;
        // A tree has one edge fewer than states. A state that is not listed adds one of each, so the same must hold for
        // the listed states alone. Then every child is a state, which the automaton's unchecked loads rely on.
        require(counts.iter().map(|it| u64::from(it.1)).sum::<u64>() + 1 == counts.len() as u64)?;
        Children::new(states, &counts)
    }

    /// Reads the offsets of a group's windows, and gives them by rank for a set of `count` members.
    pub(super) fn windows(&mut self, count: usize) -> Result<Vec<u16>, Error> {
        let mut by_rank = try_filled(0, count)?;
        for (rank, offset) in self.0.section()?.as_chunks().0.iter().map(|&it| halves(it)) {
            *by_rank.get_mut(rank as usize).ok_or(Error::BadSavedSet)? = offset as u16;
        }
        Ok(by_rank)
    }

    /// Reads a Bloom filter of `count` words.
    pub(super) fn words(&mut self, count: usize) -> Result<Vec<u64>, Error> {
        let words = self.items(count, u64::from_le_bytes)?;
        require(words.len() == count).map(|()| words)
    }
}

/// Checks that the states make a tree, level by level, and gives it the `outputs`, which are states with their ranks.
fn check_and_add_outputs(
    trie: &mut Trie,
    outputs: impl Iterator<Item = (u32, u32)>,
    members: &Members,
) -> Result<(), Error> {
    let (states, mut outputs) = (trie.labels.len() as u32, outputs.peekable());
    require(trie.failures.len() == trie.labels.len())?;
    let (mut level, mut depth, mut lowest_state) = (0..1, 0, 0);
    while !level.is_empty() {
        require(depth as usize <= members.longest)?;
        // A failure on an earlier level keeps the search linear.
        let failures = &trie.failures[level.start as usize..level.end as usize];
        require(failures.iter().copied().fold(0, State::max) < level.start.max(1))?;
        // Reaching this level takes `depth` bytes, so a member of at most that length ends within the text. The
        // ranks go from the longest member to the shortest.
        let lowest_rank = members.by_rank().partition_point(|it| it.length > depth);
        while let Some((state, rank)) =
            outputs.next_if(|it| (lowest_state..level.end).contains(&it.0))
        {
            require((lowest_rank..members.len()).contains(&(rank as usize)))?;
            trie.outputs.push(state, rank)?;
            lowest_state = state + 1;
        }
        (level, depth) = (level.end..trie.children.of(level.end - 1).end, depth + 1);
    }
    require(level.end == states && outputs.next().is_none())
}
