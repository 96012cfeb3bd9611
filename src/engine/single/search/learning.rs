//! Learns better anchors from a text in which the compiled ones keep passing.
//!
//! No table of rarity can know that `CACACAAACACA` will be looked for in `CACACA...`. There every second start
//! passes the compiled anchors, and every comparison fails at position 6. The remedy is one rule: the position at
//! which a comparison failed becomes an anchor. It is applied to each start of a small sample that passes the
//! anchors which have been learned so far:
//!
//! ```text
//! start 0    fails at position 6, which wants A    anchors: 6
//! start 1    passes 6, and fails at position 0     anchors: 6, 0
//! later      none passes both
//! ```

use crate::kernels::single::anchor_list::{AnchorList, AnchorOffsets, MOST_ANCHORS};
use crate::kernels::single::compare::mismatch_at;
use crate::model::needle::Needle;
use crate::tuning::choices::{Choice, choose};
use crate::tuning::single::{LEARNING_SAMPLE, MOST_MATCHES_IN_SAMPLE};

/// Learns from a sample of starts that begins at `from`, which ideally is a false candidate. Returns the anchors with
/// the learned ones first, and how many were learned.
///
/// Gives `None` if the sample is empty or has several matches. Most candidates are then matches, which no anchor
/// rules out, and comparing them all would take too long.
#[cold]
#[inline(never)]
pub(super) fn learn_anchors(
    needle: &Needle,
    mut anchors: AnchorOffsets,
    text: &[u8],
    from: usize,
) -> Option<(AnchorList, u8)> {
    let (mut learned, mut matches_left) = (0, MOST_MATCHES_IN_SAMPLE);
    for start in from..needle.starts_in(text).min(from + LEARNING_SAMPLE) {
        // The anchors are compared first, so that a rare byte is preferred where several positions fail.
        let failing = anchors
            .iter()
            .position(|&offset| !needle.takes(offset, text[start + offset]));
        if learned == MOST_ANCHORS || failing.is_some_and(|index| index < learned) {
            continue;
        }
        if failing.is_none() {
            // All anchors pass. Unless this is a match, the position at which it fails replaces the last anchor,
            // which is the least selective.
            let Some(offset) = mismatch_at(needle, text, start) else {
                matches_left = matches_left.checked_sub(1)?;
                continue;
            };
            anchors[MOST_ANCHORS - 1] = offset;
        }
        let distinct = needle.tested_positions().min(MOST_ANCHORS) - learned;
        let chosen = choose(
            Choice::Anchor,
            failing.unwrap_or(MOST_ANCHORS - 1) - learned,
            distinct.max(1),
        );
        anchors[learned..=learned + chosen].rotate_right(1);
        learned += 1;
    }
    (learned > 0).then(|| (AnchorList::new(needle, anchors), learned as u8))
}
