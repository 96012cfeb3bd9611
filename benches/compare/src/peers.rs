//! Loops around the other libraries, and the read limit.

use crate::library::Memmem;

/// Counts overlapping matches with a function that finds the first.
pub fn count_by(text: &[u8], find: impl Fn(&[u8]) -> Option<usize>) -> usize {
    let (mut count, mut from) = (0, 0);
    while let Some(offset) = find(&text[from..]) {
        (count, from) = (count + 1, from + offset + 1);
    }
    count
}

/// The same with a function that finds the last, for a pattern of `m` bytes.
pub fn count_backward_by(text: &[u8], m: usize, rfind: impl Fn(&[u8]) -> Option<usize>) -> usize {
    let (mut count, mut end) = (0, text.len());
    while let Some(offset) = rfind(&text[..end]) {
        (count, end) = (count + 1, offset + m - 1);
    }
    count
}

pub fn call_memmem(memmem: Memmem, text: &[u8], pattern: &[u8]) -> Option<usize> {
    // SAFETY: both slices are live, and a result points into the text.
    let found = unsafe {
        memmem(
            text.as_ptr().cast(),
            text.len(),
            pattern.as_ptr().cast(),
            pattern.len(),
        )
    };
    (!found.is_null()).then(|| found.addr() - text.as_ptr().addr())
}

/// Loads one byte of every cache line.
pub fn read_limit(text: &[u8]) -> usize {
    let (groups, _) = text.as_chunks::<256>();
    let lines = groups
        .iter()
        .map(|group| group[0] ^ group[64] ^ group[128] ^ group[192]);
    lines.fold(0, |sum, byte| sum ^ byte).into()
}

/// Loads one byte of every cache line, from eight parts of the text in turns. On some CPUs, one sequential
/// stream from main memory gets only two thirds of the bandwidth that a core can have.
pub fn read_limit_by_streams(text: &[u8]) -> usize {
    // A turn is an aligned pair of lines, which the CPU fetches together.
    const TURN: usize = 128;
    const STREAMS: usize = 8;
    let (head, aligned) = text.split_at(text.as_ptr().align_offset(TURN).min(text.len()));
    let (turns, _) = aligned.as_chunks::<TURN>();
    // The streams begin 512 bytes apart within a page, so that they do not compete for the same cache sets.
    let mut lengths = (4..=turns.len() / STREAMS).rev();
    let length = lengths
        .find(|length| length * TURN % 4096 == 512)
        .unwrap_or(0);
    let streams: [_; STREAMS] = std::array::from_fn(|index| &turns[index * length..][..length]);
    let mut sum = 0;
    for turn in 0..length {
        for stream in streams {
            sum ^= stream[turn][0] ^ stream[turn][64];
        }
    }
    let rest = [head, &aligned[STREAMS * length * TURN..]];
    let lines = rest.iter().flat_map(|part| part.iter().step_by(64));
    lines.fold(sum, |sum, byte| sum ^ byte).into()
}

/// Knuth-Morris-Pratt: the count to check against where every peer is quadratic.
pub fn count_linearly(text: &[u8], pattern: &[u8]) -> usize {
    let mut borders = vec![0; pattern.len() + 1];
    let extend = |borders: &[usize], mut length: usize, byte: u8| {
        while length > 0 && pattern.get(length) != Some(&byte) {
            length = borders[length];
        }
        length + usize::from(pattern[length] == byte)
    };
    for end in 1..pattern.len() {
        borders[end + 1] = extend(&borders, borders[end], pattern[end]);
    }
    let mut length = 0;
    let ends = text.iter().filter(|&&byte| {
        length = extend(&borders, length, byte);
        length == pattern.len()
    });
    ends.count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_streams_read_every_line() {
        let mut buffer = [0; 128 + 64 * 100];
        let start = buffer.as_ptr().align_offset(128);
        for lines in 0..100 {
            let text = &mut buffer[start..][..64 * lines];
            for line in 0..lines {
                text[64 * line] = 1;
                assert_eq!(read_limit_by_streams(text), 1, "line {line} of {lines}");
                text[64 * line] = 0;
            }
        }
    }
}
