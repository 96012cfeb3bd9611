//! Builds the automaton, and with it the chains of the members.
//!
//! The trie is made a level at a time. Members that are in one state lie side by side in a list, and
//! sorting them by their next byte gives that state's children. No state is ever looked up or moved.

use super::cache::Cache;
use crate::engine::multi::members::Members;
use crate::engine::multi::plan::Literals;
use crate::kernels::multi::automaton::Automaton;
use crate::kernels::multi::trie::{Children, NO_RANK, Outputs, ROOT, State, Trie};
use crate::simd::{prefetch, word_at};
use crate::tuning::multi::*;
use crate::util::alloc::{try_collect, try_copy, try_filled, try_with_capacity};
use crate::util::error::Error;

/// A member on its way down the trie.
#[derive(Clone, Copy)]
struct Walker {
    state: State,
    rank: u32,
    /// `first_byte..end` are the member's unread bytes, which are read from last to first.
    first_byte: u32,
    end: u32,
    /// The byte that was read last, or `None` if none was left.
    label: Option<u8>,
}

/// Builds the automaton and links the members' chains. `byte_classes` maps each byte of text to the byte that stands
/// for it in the members.
pub(super) fn build(
    members: &mut Members,
    byte_classes: [u8; 256],
    cache: &mut Option<Cache>,
) -> Result<Literals, Error> {
    let (trie, sorted) = match cache {
        Some(cache) => cache.trie(members)?,
        None => {
            let (mut trie, ends) = trie(members)?;
            add_failures(&mut trie, &ends, members)?;
            (trie, sorted_ranks(members)?)
        }
    };
    members.sum_up_chains()?;
    let shortest = members.by_rank().last().map_or(u32::MAX, |it| it.length);
    let has_short_member = shortest as usize <= SHORT_MEMBER;
    let table_bytes = match has_short_member && members.bytes.len() <= MOST_FOR_AMPLE_TABLE {
        true => AMPLE_TABLE,
        false => MODEST_TABLE.min(members.bytes.len().saturating_mul(TABLE_PER_BYTE)),
    };
    let automaton = Automaton::new(trie, byte_classes, table_bytes)?;
    Ok(Literals {
        takes_tiny_texts: has_short_member && automaton.share_in_table() >= 0.5,
        automaton,
        tiny_text_group: None,
        variants: None,
        sorted,
    })
}

/// The ranks in the order of their members' bytes.
fn sorted_ranks(members: &Members) -> Result<Vec<u32>, Error> {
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

/// The states of the reversed members. Also lists each state in which members end, and the first of their ranks.
/// Such members are duplicates, and are chained to each other.
fn trie(members: &mut Members) -> Result<(Trie, Vec<(State, u32)>), Error> {
    let mut ends = try_with_capacity(members.len())?;
    let mut labels = try_with_capacity(members.bytes.len() + 1)?;
    labels.push(0);
    // The number of children of each state that does not have exactly one. Each leaf has a member, and there are fewer
    // forks than leaves.
    let mut counts = try_with_capacity(2 * members.len() + 1)?;
    counts.extend((members.len() == 0).then_some((ROOT, 0)));
    let ranked = members.by_rank().iter().enumerate();
    let mut walkers = try_collect(ranked.map(|(rank, member)| Walker {
        state: ROOT,
        rank: rank as u32,
        first_byte: member.offset,
        end: member.offset + member.length,
        label: None,
    }))?;

    while !walkers.is_empty() {
        // These loads miss the cache. In a separate loop, the misses overlap.
        for walker in &mut walkers {
            let has_more = walker.end > walker.first_byte;
            walker.end -= u32::from(has_more);
            walker.label = has_more.then(|| members.bytes[walker.end as usize]);
        }
        for together in walkers.chunk_by_mut(|a, b| a.state == b.state) {
            let (parent, first_child) = (together[0].state, labels.len());
            if together.len() > 1 {
                together.sort_unstable_by_key(|walker| walker.label);
            }
            for alike in together.chunk_by_mut(|a, b| a.label == b.label) {
                let Some(label) = alike[0].label else {
                    ends.push((parent, chain_duplicates(alike, members)));
                    continue;
                };
                (alike.iter_mut()).for_each(|walker| walker.state = labels.len() as State);
                labels.push(label);
            }
            if labels.len() != first_child + 1 {
                counts.push((parent, (labels.len() - first_child) as u32));
            }
        }
        walkers.retain(|walker| walker.label.is_some());
    }

    let trie = Trie {
        children: Children::new(labels.len(), &counts)?,
        failures: try_filled(ROOT, labels.len())?,
        labels: trimmed(labels)?,
        outputs: Outputs::default(),
    };
    Ok((trie, ends))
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

/// Frees unused capacity by copying, since `shrink_to_fit` would abort the process if it failed.
fn trimmed(items: Vec<u8>) -> Result<Vec<u8>, Error> {
    match items.capacity() - items.len() > items.len() / 16 {
        true => try_copy(&items),
        false => Ok(items),
    }
}

/// Gives each state its failure and its longest member, and links each member to its longest proper
/// prefix. A failure lies on an earlier level, which is complete by then.
fn add_failures(
    trie: &mut Trie,
    ends: &[(State, u32)],
    members: &mut Members,
) -> Result<(), Error> {
    let (mut from_root, mut ends) = ([ROOT; 256], ends.iter().peekable());
    for parent in 0..trie.labels.len() {
        prefetch_failures(trie, parent);
        for child in trie.children.of(parent as State) {
            let label = trie.labels[child as usize];
            let failure = match parent as State {
                // A child of the root fails to the root, which is what `from_root` has until now.
                ROOT => std::mem::replace(&mut from_root[usize::from(label)], child),
                _ => step(trie, trie.failures[parent], label)
                    .unwrap_or(from_root[usize::from(label)]),
            };
            trie.failures[child as usize] = failure;
            let mut longest = trie.outputs.of(failure);
            if let Some(&(_, own)) = ends.next_if(|end| end.0 == child) {
                members.link(last_in_chain(members, own), longest);
                longest = own;
            }
            if longest != NO_RANK {
                trie.outputs.push(child, longest)?;
            }
        }
    }
    Ok(())
}

/// In a large trie, each failure misses the cache twice: for its own failure, and for the labels of its children. This
/// prefetches both for the state that comes 16 places after `state`.
#[inline(always)]
fn prefetch_failures(trie: &Trie, state: usize) {
    if let Some(&failure) = trie.failures.get(state + 16) {
        let first_child = trie.children.of(failure).start as usize;
        prefetch(trie.failures.as_ptr().wrapping_add(failure as usize).cast());
        prefetch(trie.labels.as_ptr().wrapping_add(first_child));
    }
}

/// The state that a label leads to from a `state`, or `None` if the failure links reach the root first.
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

fn last_in_chain(members: &Members, mut rank: u32) -> u32 {
    while members[rank].next != NO_RANK {
        rank = members[rank].next;
    }
    rank
}
