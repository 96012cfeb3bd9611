//! Builds the automaton, and with it the chains of the members.
//!
//! The trie is made a level at a time. Members that are in one state lie side by side in a list, and
//! sorting them by their next byte gives that state's children. No state is ever looked up or moved.

use crate::engine::multi::automaton::{Automaton, Node, ROOT, State};
use crate::engine::multi::members::{Members, NO_RANK};
use crate::model::alphabet::Alphabet;
use crate::model::spelling::Spelling;
use crate::simd::prefetch;
use crate::util::alloc::{try_collect, try_copy, try_with_capacity};
use crate::util::error::Error;

/// The states between asking for a cache line and reading it.
const PREFETCH_DISTANCE: usize = 8;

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
pub(super) fn common_spelling<'a>(
    mut members: impl Iterator<Item = Spelling<'a>>,
) -> Option<[u8; 256]> {
    let mut alphabet = Alphabet::new();
    let agree = members.all(|member| {
        let mut positions = member.bytes.iter().enumerate();
        member.is_literal()
            && positions.all(|(offset, &byte)| alphabet.try_add(byte, member.ignored_at(offset)))
    });
    agree.then(|| alphabet.spelt_as())
}

pub(super) fn build(members: &mut Members, spelt_as: [u8; 256]) -> Result<Automaton, Error> {
    let mut automaton = trie(members, spelt_as)?;
    add_failures(&mut automaton, members);
    members.sum_up_chains();
    Ok(automaton)
}

/// The states of the reversed members. Duplicates end in one state, and are chained to each other.
fn trie(members: &mut Members, spelt_as: [u8; 256]) -> Result<Automaton, Error> {
    let most_states = members.bytes.len() + 1;
    let mut nodes = try_with_capacity(most_states + 1)?;
    let mut labels = try_with_capacity(most_states)?;
    nodes.push(Node::NEW);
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
    Ok(Automaton {
        nodes: without_much_spare_room(nodes)?,
        labels: without_much_spare_room(labels)?,
        spelt_as,
        from_root: [ROOT; 256],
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
fn add_failures(automaton: &mut Automaton, members: &mut Members) {
    for parent in 0..automaton.labels.len() {
        prefetch_failures(automaton, parent);
        let Node {
            first_child,
            failure,
            ..
        } = automaton.nodes[parent];
        // A trie without members is the root alone, which no walker has given a first child.
        let first_child = first_child.max(ROOT + 1);
        for child in first_child..automaton.nodes[parent + 1].first_child {
            let label = automaton.labels[child as usize];
            if parent == ROOT as usize {
                automaton.from_root[usize::from(label)] = child;
                continue;
            }
            let failure = automaton.step(failure, label);
            let prefix = automaton.nodes[failure as usize].longest;
            let node = &mut automaton.nodes[child as usize];
            node.failure = failure;
            match node.longest {
                NO_RANK => node.longest = prefix,
                own => members.link(last_in_chain(members, own), prefix),
            }
        }
    }
}

/// Asks for what the steps from later parents' failures will read. In a large set those reads miss
/// the cache, and would otherwise do so one at a time.
#[inline(always)]
fn prefetch_failures(Automaton { nodes, labels, .. }: &Automaton, parent: usize) {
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
