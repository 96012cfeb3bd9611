//! Saved sets that are changed and then given a right checksum.

use epsm::{Error, Set, SetMatch, SetStream};
use std::ops::ControlFlow::Continue;

/// Makes the last eight bytes the checksum of the others, as `docs/saved-sets.md` defines it.
pub fn seal(saved: &mut [u8]) {
    let Some((data, sum)) = saved.split_last_chunk_mut() else {
        return;
    };
    let step = |sum: u64, word: u64| {
        (sum ^ word)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .rotate_left(29)
    };
    let (mut padded, mut lanes) = (data.to_vec(), [0; 8]);
    padded.resize(data.len().next_multiple_of(64), 0);
    for (index, &word) in padded.as_chunks().0.iter().enumerate() {
        lanes[index % 8] = step(lanes[index % 8], u64::from_le_bytes(word));
    }
    *sum = lanes
        .into_iter()
        .fold(data.len() as u64, step)
        .to_le_bytes();
}

/// Seals and loads the data. If that gives a set, its matches must name a member and lie in the text, however wrong
/// they are. Returns the set if it has used its cache or had none.
pub fn load_and_search(mut saved: Vec<u8>, text: &[u8]) -> Option<Set> {
    seal(&mut saved);
    let loaded = match Set::load(&saved) {
        Ok(loaded) => loaded,
        Err(Error::BadSavedSet) => return None,
        Err(error) => panic!("{error}"),
    };
    let set = loaded.set;
    let check = |index: usize, start: usize, end: usize| {
        assert!(index < set.len() && start < end && end <= text.len());
        Continue(())
    };
    let of_text = |found: SetMatch| check(found.index, found.start, found.end);
    let _ = (set.search(text, of_text), set.find(text).map(of_text));
    let _ = set.search_rows(
        text,
        &[0, text.len() as i32 / 3, text.len() as i32],
        |_, found| of_text(found),
    );
    let of_stream =
        |found: SetMatch<u64>| check(found.index, found.start as usize, found.end as usize);
    let mut stream = SetStream::new(&set).unwrap();
    for chunk in text.chunks(text.len() / 4 + 1) {
        let _ = (stream.feed(chunk, of_stream), stream.flush(of_stream));
    }
    let _ = stream.finish(of_stream);
    set.replace_all(text, &vec![b"x"; set.len()]).unwrap();
    drop(stream);
    (!loaded.recompiled).then_some(set)
}
