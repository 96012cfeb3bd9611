//! The cache of a saved set: the tables of a large list of literals that are slow to build.
//!
//! Those are the trie with its failure links, the members' chains and sorted order, their windows, and the large Bloom
//! filters. Loading runs the usual steps of compiling, which take these from the cache in place of building them.
//!
//! A cache may be forged. So each table is checked for what the kernels rely on, and a cache that fails gives
//! [`Error::BadSavedSet`]. Any other damage can only give wrong matches.

use crate::engine::multi::group::{Entry, Filter};
use crate::engine::multi::members::Members;
use crate::engine::multi::plan::SetPlan;
use crate::kernels::multi::gram_filter::{GramFilter, Screen};
use crate::kernels::multi::trie::{NO_RANK, Node, Outputs, Trie};
use crate::simd::Isa;
use crate::tuning::multi::FEWEST_CACHED_BYTES;
use crate::util::alloc::try_filled;
use crate::util::bytes::{Reader, Writer, require};
use crate::util::error::Error;

/// A hash of the library's source and target, so that no change of a table's layout can leave old caches in use.
const BUILD: &str = env!("EPSM_SOURCE_HASH");

fn pair(low: u32, high: u32) -> [u8; 8] {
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
        let Trie {
            nodes,
            labels,
            outputs,
        } = &literals.automaton.trie;
        out.items(
            nodes
                .iter()
                .map(|node| pair(node.first_child, node.failure)),
        );
        out.section(|out| out.bytes(labels));
        out.items(outputs.iter().map(|(state, rank)| pair(state, rank)));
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
                    |it: &Entry| pair(it.rank_and_flags & Entry::RANK, it.window_offset.into());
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

    /// Reads the trie and the sorted ranks, and links the members.
    pub(super) fn trie(&mut self, members: &mut Members) -> Result<(Trie, Vec<u32>), Error> {
        let (count, most_states) = (members.len() as u32, members.bytes.len() + 1);
        let node = |(first_child, failure)| Node {
            first_child,
            failure,
        };
        let mut trie = Trie {
            nodes: self.0.items(most_states + 1, |it| node(halves(it)))?,
            labels: self.0.items(most_states, |[label]| label)?,
            outputs: Outputs::default(),
        };
        let outputs = self.0.section()?.as_chunks().0.iter();
        check_levels(&mut trie, outputs.map(|&it| halves(it)), members)?;
        for (rank, next) in (0..).zip(self.0.items(members.len(), u32::from_le_bytes)?) {
            // Links must go to higher ranks, so every chain ends, and no member has more bytes than the one before it.
            require(next == NO_RANK || (rank + 1..count).contains(&next))?;
            members.link(rank, next);
        }
        let sorted = self.0.items(members.len(), u32::from_le_bytes)?;
        require(sorted.iter().all(|&rank| rank < count))?;
        Ok((trie, sorted))
    }

    /// Reads the offsets of a group's windows, and gives them by rank for a set of `count` members.
    pub(super) fn windows(&mut self, count: usize) -> Result<Vec<u16>, Error> {
        let mut by_rank = try_filled(0, count)?;
        for (rank, offset) in self.0.section()?.as_chunks().0.iter().map(|&it| halves(it)) {
            *by_rank.get_mut(rank as usize).ok_or(Error::BadSavedSet)? = offset as u16;
        }
        Ok(by_rank)
    }

    /// Reads a Bloom filter of so many words.
    pub(super) fn words(&mut self, count: usize) -> Result<Vec<u64>, Error> {
        let words = self.0.items(count, u64::from_le_bytes)?;
        require(words.len() == count).map(|()| words)
    }
}

/// Checks that the nodes make a tree, level by level, and gives it the `outputs`, which are states with their ranks.
fn check_levels(
    trie: &mut Trie,
    outputs: impl Iterator<Item = (u32, u32)>,
    members: &Members,
) -> Result<(), Error> {
    let (states, mut outputs) = (trie.labels.len() as u32, outputs.peekable());
    require(states > 0 && trie.nodes.len() == trie.labels.len() + 1)?;
    let (mut level, mut depth, mut first_free) = (0..1, 0, 0);
    while !level.is_empty() {
        require(level.end <= states && depth as usize <= members.longest)?;
        let nodes = &trie.nodes[level.start as usize..=level.end as usize];
        // A failure on an earlier level keeps the search linear. `first_child` must ascend by at most 256, and stay
        // within the states. A decrease wraps round, and so fails.
        let fits = |(node, next): (&Node, &Node)| {
            (node.failure < level.start.max(1))
                & (next.first_child.wrapping_sub(node.first_child) <= 256)
                & (node.first_child <= states)
        };
        let all_fit = nodes
            .iter()
            .zip(&nodes[1..])
            .fold(true, |all, it| all & fits(it));
        require(all_fit && nodes[0].first_child == level.end)?;
        while let Some((state, rank)) =
            outputs.next_if(|it| (first_free..level.end).contains(&it.0))
        {
            // Reaching this state takes `depth` bytes, so a member of at most that length ends within the text.
            let member = members.by_rank().get(rank as usize);
            require(state >= level.start && member.is_some_and(|it| it.length <= depth))?;
            trie.outputs.push(state, rank)?;
            first_free = state + 1;
        }
        (level, depth) = (level.end..nodes[level.len()].first_child, depth + 1);
    }
    require(level.end == states)
}
