//! Offsets and counts beyond 32 bits, without using that much memory.

use epsm::{Pattern, Stream};
use std::ops::ControlFlow::Continue;

#[test]
fn a_stream_counts_past_4_gib() {
    let marker = [b'x'; 2000];
    let (mut stream, mut found) = (
        Stream::new(&Pattern::new(&marker).unwrap()).unwrap(),
        Vec::new(),
    );
    let zeros = vec![0; 1 << 20];
    let chunks = std::iter::repeat_n(&zeros[..], 4097).chain([&marker[..5], &marker, &zeros]);
    for chunk in chunks {
        let _ = stream.feed(chunk, |offset| {
            found.push(offset);
            Continue(())
        });
    }
    assert_eq!(
        found,
        Vec::from_iter((0..6).map(|extra| (4097 << 20) + extra))
    );
}

#[test]
#[cfg_attr(not(target_pointer_width = "64"), ignore = "needs 64-bit addresses")]
fn a_text_above_4_gib_gives_whole_offsets_and_counts() {
    let [n, start] = [100_000, 50_000].map(|extra| usize::try_from((1u64 << 32) + extra).unwrap());
    // SAFETY: a fresh mapping, which lives until the process ends. Untouched pages cost nothing.
    let text = unsafe {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let memory = libc::mmap(std::ptr::null_mut(), n, access, flags, -1, 0);
        assert_ne!(memory, libc::MAP_FAILED);
        #[cfg(target_os = "linux")]
        libc::madvise(memory, n, libc::MADV_HUGEPAGE);
        std::slice::from_raw_parts_mut(memory.cast::<u8>(), n)
    };
    let marker = Vec::from_iter((0..200).map(|index| 1 + index));
    text[start..][..200].copy_from_slice(&marker);

    let pattern = Pattern::new(&marker).unwrap();
    assert_eq!(crate::support::oracle::collect(&pattern, text), [start]);
    assert_eq!(pattern.rfind(text), Some(start));
    assert_eq!(epsm::memmem(text, &marker), Some(start));
    assert_eq!(Pattern::new(&[0]).unwrap().count(text), n - 200);
    assert_eq!(
        Pattern::new(&[0; 1000]).unwrap().count(text),
        n - 200 - 2 * 999
    );
}
