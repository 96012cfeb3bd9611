//! Seeded texts, and the words that are hardest on a string matcher.

use fastrand::Rng;

pub const ALPHABETS: [&[u8]; 7] = [
    b"a",
    b"ab",
    b"\0\xFF",
    b"aAbB",
    b"ACGT",
    // Pairs that differ in the case bit, of which only the letters fold.
    b"@`[{\xC1\xE1zZ\0 ",
    b"eeeeetttaaooiinn    sshhrdlcumwfgypbvkjxqz,.THE",
];

pub fn random(rng: &mut Rng, alphabet: &[u8], length: usize) -> Vec<u8> {
    (0..length)
        .map(|_| alphabet[rng.usize(..alphabet.len())])
        .collect()
}

pub fn periodic(period: &[u8], length: usize) -> Vec<u8> {
    period.iter().copied().cycle().take(length).collect()
}

pub fn fibonacci(length: usize) -> Vec<u8> {
    let (mut word, mut previous) = (b"ab".to_vec(), 1);
    while word.len() < length {
        let current = word.len();
        word.extend_from_within(..previous);
        previous = current;
    }
    word.truncate(length);
    word
}

pub fn thue_morse(length: usize) -> Vec<u8> {
    (0..length)
        .map(|index| b'a' + index.count_ones() as u8 % 2)
        .collect()
}

/// Swaps `a` and `b` at each of the offsets.
pub fn spoilt(mut word: Vec<u8>, offsets: impl IntoIterator<Item = usize>) -> Vec<u8> {
    for offset in offsets {
        word[offset] ^= b'a' ^ b'b';
    }
    word
}

/// Named pairs of a pattern of `m` bytes and a text of `n` that defeat filters.
pub fn hostile(m: usize, n: usize) -> Vec<(String, Vec<u8>, Vec<u8>)> {
    let families = [
        ("a", periodic(b"a", n)),
        ("ab", periodic(b"ab", n)),
        ("aabab", periodic(b"aabab", n)),
        ("Fibonacci", fibonacci(n)),
        ("Thue-Morse", thue_morse(n)),
    ];
    let mut cases = Vec::new();
    for (name, text) in families {
        let pattern = text[..m].to_vec();
        for (place, offset) in [("early", 1), ("midway", m * 4 / 9), ("late", m - 2)] {
            let pattern = spoilt(pattern.clone(), [offset]);
            cases.push((
                format!("{name}, pattern spoilt {place}"),
                pattern,
                text.clone(),
            ));
        }
        for (place, gap) in [("often", m - 1), ("seldom", 2 * m + 1)] {
            let text = spoilt(text.clone(), (gap - 1..n).step_by(gap));
            cases.push((
                format!("{name}, text spoilt {place}"),
                pattern.clone(),
                text,
            ));
        }
        cases.push((name.to_owned(), pattern, text));
    }
    cases
}

/// A text of stretches of different kinds, with whole and damaged copies of a pattern in it.
pub fn patchwork(rng: &mut Rng, m: usize, n: usize) -> (Vec<u8>, Vec<u8>) {
    let stretch = |rng: &mut Rng, length| {
        let alphabet = ALPHABETS[rng.usize(..ALPHABETS.len())];
        let period = rng.usize(1..12);
        match rng.u8(..8) {
            0 => fibonacci(length),
            1 => thue_morse(length),
            2 | 3 => periodic(&random(rng, alphabet, period), length),
            _ => random(rng, alphabet, length),
        }
    };
    let mut text = Vec::new();
    while text.len() < n {
        let length = rng.usize(1..=n - text.len());
        text.extend(stretch(rng, length));
    }
    if m > n {
        return (stretch(rng, m), text);
    }
    let pattern = text[rng.usize(..=n - m)..][..m].to_vec();
    for _ in 0..rng.usize(..8) {
        let start = [0, n - m, rng.usize(..=n - m), rng.usize(..=n - m)][rng.usize(..4)];
        text[start..start + m].copy_from_slice(&pattern);
        text[start + rng.usize(..m)] ^= [0, 0, 0x20, 1][rng.usize(..4)];
    }
    (pattern, text)
}

/// Zeros, but for one byte.
pub fn run_with_odd_byte(length: usize, differing: usize) -> Vec<u8> {
    Vec::from_iter((0..length).map(|at| 7 * u8::from(at == differing)))
}

/// The first `length` bytes of a repeat of `unit`, with the unit's next different byte at `differing`.
pub fn near_miss(unit: &[u8], length: usize, differing: usize) -> Vec<u8> {
    let mut bytes = periodic(unit, length);
    let mut later = unit.iter().cycle().skip(differing).take(unit.len());
    bytes[differing] = *later
        .find(|&&byte| byte != bytes[differing])
        .unwrap_or(&!bytes[differing]);
    bytes
}

pub fn set_of(bytes: impl IntoIterator<Item = u8>) -> [u8; 32] {
    let mut set = [0; 32];
    (bytes.into_iter()).for_each(|byte| set[usize::from(byte / 8)] |= 1 << (byte % 8));
    set
}

/// A set of one of the kinds that the kernels tell apart, which nearly always holds `byte`.
pub fn class_around(rng: &mut Rng, byte: u8) -> [u8; 32] {
    let (free, alphabet) = (rng.u8(..), ALPHABETS[rng.usize(..ALPHABETS.len())]);
    let under_mask = |free: u8| set_of((0..=255).filter(|other| other | free == byte | free));
    match rng.u8(..100) {
        0 => [0; 32],
        1..20 => [0xFF; 32],
        20..40 => under_mask([0x0F, 0xF0, 0x20, free][usize::from(free % 4)]),
        40..70 => set_of(random(rng, alphabet, 2).into_iter().chain([byte])),
        70..80 => set_of(byte.saturating_sub(free / 16)..=byte.saturating_add(free % 16)),
        80..90 => set_of((0..=255).filter(|&other| other != alphabet[0] || other == byte)),
        _ => set_of((0..=255).filter(|&other| rng.bool() || other == byte)),
    }
}

/// A [`patchwork`] whose pattern has classes at a few, many or all positions.
pub fn patchwork_with_classes(rng: &mut Rng, m: usize, n: usize) -> (Vec<[u8; 32]>, Vec<u8>) {
    let (bytes, text) = patchwork(rng, m, n);
    let rarely = [1, 2, 5, m][rng.usize(..4)];
    let set = |byte| {
        if rng.usize(..rarely) == 0 {
            class_around(rng, byte)
        } else {
            set_of([byte])
        }
    };
    (bytes.into_iter().map(set).collect(), text)
}
