//! Finds the end of an occurrence that has as many characters as its member, but not as many bytes.
//!
//! Under Unicode's case rule, `k` also matches the Kelvin sign, which has three bytes. The end of such an occurrence
//! is found by counting characters from its start. Counting them anew for each occurrence would be quadratic where
//! long ones overlap. So the map stores the offset of every 128th character that it has passed, a *tick*, and counts
//! only from the last tick before the end.

use crate::model::limits::LONGEST_MEMBER;
use crate::model::unicode::utf8::is_continuation;
use crate::util::work::{Work, count_work};

const CHARACTERS_PER_TICK: usize = 128;

/// The ticks that can lie within an occurrence, and the one before it.
const MOST_TICKS: usize = LONGEST_MEMBER / CHARACTERS_PER_TICK + 2;

#[derive(Default)]
pub(crate) struct OffsetMap {
    /// This is large, and so it is made only for a long member.
    ticks: Option<Ticks>,
}

struct Ticks {
    /// A ring buffer of the latest ticks: tick `i` is at index `i % MOST_TICKS`.
    offsets: [usize; MOST_TICKS],
    /// The number of the last tick.
    last: usize,
    /// The `start` of the latest call. `before_start` is the number of characters from tick 0 to that start.
    start: usize,
    before_start: usize,
}

impl OffsetMap {
    /// The offset at which this many `characters` from `start` on end. `start` must not decrease between calls.
    #[inline(never)]
    pub(super) fn end_of(&mut self, text: &[u8], start: usize, characters: usize) -> usize {
        let last = match characters - 1 {
            others @ ..CHARACTERS_PER_TICK => skip(text, start, others),
            others => self
                .ticks
                .get_or_insert_with(|| Ticks::at(start))
                .skip(text, start, others),
        };
        // Stray bytes may follow, so the last character's own first byte has to tell where it ends.
        let width = text.get(last).map_or(0, |lead| lead.leading_ones().max(1));
        text.len().min(last + width as usize)
    }
}

impl Ticks {
    fn at(start: usize) -> Self {
        Self {
            offsets: [start; _],
            last: 0,
            start,
            before_start: 0,
        }
    }

    fn skip(&mut self, text: &[u8], start: usize, characters: usize) -> usize {
        if (self.start..=self.offsets[self.last % MOST_TICKS]).contains(&start) {
            count_work(Work::Folding, start - self.start);
            self.before_start += text[self.start..start]
                .iter()
                .filter(|&&byte| !is_continuation(byte))
                .count();
        } else {
            (self.offsets[0], self.last, self.before_start) = (start, 0, 0);
        }
        self.start = start;
        let wanted = self.before_start + characters;
        while self.last < wanted / CHARACTERS_PER_TICK {
            let next = skip(
                text,
                self.offsets[self.last % MOST_TICKS],
                CHARACTERS_PER_TICK,
            );
            self.last += 1;
            self.offsets[self.last % MOST_TICKS] = next;
        }
        skip(
            text,
            self.offsets[wanted / CHARACTERS_PER_TICK % MOST_TICKS],
            wanted % CHARACTERS_PER_TICK,
        )
    }
}

/// The offset that is reached by skipping this many `characters` from the offset `from`.
fn skip(text: &[u8], from: usize, characters: usize) -> usize {
    count_work(Work::Folding, characters / 8);
    let mut starts = (from..text.len()).filter(|&at| !is_continuation(text[at]));
    starts.nth(characters).unwrap_or(text.len())
}
