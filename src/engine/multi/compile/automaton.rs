//! Builds the automaton, and with it the chains of the members.
//!
//! The trie is made a level at a time. Members that are in one state lie side by side in a list, and
//! sorting them by their next byte gives that state's children. No state is ever looked up or moved.

use crate::engine::multi::members::Members;
use crate::kernels::multi::automaton::Automaton;
use crate::kernels::multi::trie::{NO_RANK, Node, ROOT, State, Trie};
use crate::model::alphabet::Alphabet;
use crate::model::pattern_view::PatternView;
use crate::simd::{prefetch, word_at};
use crate::util::alloc::{try_collect, try_copy, try_with_capacity};
use crate::util::error::Error;

/// The states between asking for a cache line and reading it.
const PREFETCH_DISTANCE: usize = 8;

/// Only members up to this length can match so densely that the automaton does most of the work.
const SHORT_MEMBER: u32 = 8;

/// The most bytes in the table: for a set that has such a member, and for any other. One of more bytes than the third
/// gets the smaller too, since few of its states would have a row either way.
const AMPLE_TABLE: usize = 6 << 20;
const MODEST_TABLE: usize = 1 << 20;
const MOST_FOR_AMPLE_TABLE: usize = 2 << 20;

/// A modest table has no more bytes than this for each of the members', which keeps it quick to fill.
const TABLE_PER_BYTE: usize = 8;

/// A member on its way down the trie.
#[derive(Clone, Copy)]
struct Walker {
    state: State,
    rank: u32,
    /// Its bytes that are yet to be read, from the last to the first.
    first_byte: u32,
    end: u32,
    /// The next of them, or `None` if it has ended.
    label: Option<u8>,
}

/// The byte that the members spell each byte of text with, if they are literals of one [`Alphabet`].
pub(super) fn common_byte_classes<'a>(
    mut members: impl Iterator<Item = PatternView<'a>>,
) -> Option<[u8; 256]> {
    let mut alphabet = Alphabet::new();
    let agree = members.all(|member| {
        let mut positions = member.bytes.iter().enumerate();
        member.has_only_masks()
            && positions.all(|(offset, &byte)| alphabet.try_add(byte, member.ignored_at(offset)))
    });
    agree.then(|| alphabet.byte_classes())
}

pub(super) fn build(members: &mut Members, byte_classes: [u8; 256]) -> Result<Automaton, Error> {
    let mut trie = trie(members)?;
    add_failures(&mut trie, members);
    members.sum_up_chains()?;
    let table_bytes = match has_short_member(members) && members.bytes.len() <= MOST_FOR_AMPLE_TABLE
    {
        true => AMPLE_TABLE,
        false => MODEST_TABLE.min(members.bytes.len().saturating_mul(TABLE_PER_BYTE)),
    };
    Automaton::new(trie, byte_classes, members.longest, table_bytes)
}

pub(super) fn has_short_member(members: &Members) -> bool {
    (members.by_rank().last()).is_some_and(|shortest| shortest.length <= SHORT_MEMBER)
}

/// The ranks in the order of their members' bytes.
pub(super) fn sorted_ranks(members: &Members) -> Result<Vec<u32>, Error> {
    // The first eight bytes decide most comparisons without a look at the members.
    let mut keys = try_collect(
        (0..members.len() as u32)
            .map(|rank| (word_at(members.literal(rank), 0).swap_bytes(), rank)),
    )?;
    keys.sort_unstable_by(|a, b| {
        a.0.cmp(&b.0)
            .then_with(|| members.literal(a.1).cmp(members.literal(b.1)))
    });
    try_collect(keys.iter().map(|&(_, rank)| rank))
}

/// The states of the reversed members. Duplicates end in one state, and are chained to each other.
fn trie(members: &mut Members) -> Result<Trie, Error> {
    let most_states = members.bytes.len() + 1;
    let mut nodes = try_with_capacity(most_states + 1)?;
    let mut labels = try_with_capacity(most_states)?;
    // Without members, no walker gives the root its first child.
    nodes.push(Node {
        first_child: ROOT + 1,
        ..Node::NEW
    });
    labels.push(0);
    let ranked = members.by_rank().iter().enumerate();
    let mut walkers = try_collect(ranked.map(|(rank, member)| Walker {
        state: ROOT,
        rank: rank as u32,
        first_byte: member.offset,
        end: member.offset + member.length,
        label: None,
    }))?;

    while !walkers.is_empty() {
        // These loads miss the cache. In a loop of their own, they do so many at a time.
        for walker in &mut walkers {
            let has_more = walker.end > walker.first_byte;
            walker.end -= u32::from(has_more);
            walker.label = has_more.then(|| members.bytes[walker.end as usize]);
        }
        for together in walkers.chunk_by_mut(|a, b| a.state == b.state) {
            let parent = together[0].state as usize;
            nodes[parent].first_child = nodes.len() as State;
            if together.len() > 1 {
                together.sort_unstable_by_key(|walker| walker.label);
            }
            for alike in together.chunk_by_mut(|a, b| a.label == b.label) {
                let Some(label) = alike[0].label else {
                    nodes[parent].longest = chain_duplicates(alike, members);
                    continue;
                };
                (alike.iter_mut()).for_each(|walker| walker.state = nodes.len() as State);
                nodes.push(Node::NEW);
                labels.push(label);
            }
        }
        walkers.retain(|walker| walker.label.is_some());
    }

    let first_child = nodes.len() as State;
    nodes.push(Node {
        first_child,
        ..Node::NEW
    });
    Ok(Trie {
        nodes: without_much_spare_room(nodes)?,
        labels: without_much_spare_room(labels)?,
    })
}

/// Links members that have the same bytes, and returns the first rank among them.
fn chain_duplicates(duplicates: &mut [Walker], members: &mut Members) -> u32 {
    if duplicates.len() > 1 {
        duplicates.sort_unstable_by_key(|walker| walker.rank);
    }
    for pair in duplicates.windows(2) {
        members.link(pair[0].rank, pair[1].rank);
    }
    duplicates[0].rank
}

/// `shrink_to_fit` would abort the process if it failed.
fn without_much_spare_room<T: Copy>(items: Vec<T>) -> Result<Vec<T>, Error> {
    match items.capacity() - items.len() > items.len() / 16 {
        true => try_copy(&items),
        false => Ok(items),
    }
}

/// Gives each state its failure and its longest member, and links each member to its longest proper
/// prefix. A failure lies on an earlier level, which is complete by then.
fn add_failures(trie: &mut Trie, members: &mut Members) {
    let mut from_root = [ROOT; 256];
    for parent in 0..trie.labels.len() {
        prefetch_failures(trie, parent);
        let Node {
            first_child,
            failure,
            ..
        } = trie.nodes[parent];
        for child in first_child..trie.nodes[parent + 1].first_child {
            let label = trie.labels[child as usize];
            if parent == ROOT as usize {
                from_root[usize::from(label)] = child;
                continue;
            }
            let failure = step(trie, failure, label).unwrap_or(from_root[usize::from(label)]);
            let prefix = trie.nodes[failure as usize].longest;
            let node = &mut trie.nodes[child as usize];
            node.failure = failure;
            match node.longest {
                NO_RANK => node.longest = prefix,
                own => members.link(last_in_chain(members, own), prefix),
            }
        }
    }
}

/// The state that a label leads to, unless it takes the root to tell.
#[inline(always)]
fn step(trie: &Trie, mut state: State, label: u8) -> Option<State> {
    while state != ROOT {
        match trie.child(state, label) {
            Ok(child) => return Some(child),
            Err(failure) => state = failure,
        }
    }
    None
}

/// Asks for what the steps from later parents' failures will read. In a large set those reads miss
/// the cache, and would otherwise do so one at a time.
#[inline(always)]
fn prefetch_failures(Trie { nodes, labels }: &Trie, parent: usize) {
    let node_at = |state: State| nodes.as_ptr().wrapping_add(state as usize).cast();
    let ahead = |steps: usize| nodes.get(parent + steps * PREFETCH_DISTANCE);
    let (Some(near), Some(middle), Some(far)) = (ahead(1), ahead(2), ahead(3)) else {
        return;
    };
    // Each line is asked for once the line that names it has had time to arrive.
    prefetch(node_at(far.failure));
    let first_try = nodes[middle.failure as usize];
    let second_try = nodes[nodes[near.failure as usize].failure as usize];
    for node in [first_try, second_try] {
        prefetch(labels.as_ptr().wrapping_add(node.first_child as usize));
        prefetch(node_at(node.first_child));
        prefetch(node_at(node.failure));
    }
}

fn last_in_chain(members: &Members, mut rank: u32) -> u32 {
    while members[rank].next != NO_RANK {
        rank = members[rank].next;
    }
    rank
}
