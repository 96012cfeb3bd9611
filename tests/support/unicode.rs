//! Unicode as the crate regex-syntax has it, the naive search that ignores case by that, and seeded sets.

use epsm::SetMatch;
use fastrand::Rng;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use std::cmp::Reverse;
use std::sync::LazyLock;

fn class(source: &str) -> Vec<(char, char)> {
    let HirKind::Class(Class::Unicode(class)) = regex_syntax::parse(source).unwrap().into_kind()
    else {
        unreachable!("{source} is a class");
    };
    class
        .iter()
        .map(|range| (range.start(), range.end()))
        .collect()
}

fn is_in(ranges: &[(char, char)], character: char) -> bool {
    let index = ranges.partition_point(|&(first, _)| first <= character);
    index > 0 && character <= ranges[index - 1].1
}

pub fn is_word(character: char) -> bool {
    static WORD: LazyLock<Vec<(char, char)>> = LazyLock::new(|| class(r"\w"));
    is_in(&WORD, character)
}

pub fn is_mark(character: char) -> bool {
    static MARK: LazyLock<Vec<(char, char)>> =
        LazyLock::new(|| class(r"[\p{Mark}\uFF9E\uFF9F\u0E33\u0EB3]"));
    is_in(&MARK, character)
}

pub fn is_unspaced(character: char) -> bool {
    static UNSPACED: LazyLock<Vec<(char, char)>> = LazyLock::new(|| {
        let scripts = r"\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{scx=Thai}\p{scx=Lao}\p{scx=Khmer}\p{scx=Myanmar}";
        class(&format!(
            r"[[{scripts}--\p{{scx=Latin}}]\uFE00-\uFE0F\U000E0100-\U000E01EF\u20E3]"
        ))
    });
    is_in(&UNSPACED, character)
}

/// The characters that match this one, itself too, in ascending order.
pub fn variants(character: char) -> &'static [char] {
    /// The planes after the second have no cases, as a test of the tables shows.
    static ALL: LazyLock<Vec<Vec<char>>> = LazyLock::new(|| {
        (0..0x2_0000)
            .map(|point| char::from_u32(point).map_or(Vec::new(), look_up_variants))
            .collect()
    });
    &ALL[character as usize]
}

pub fn look_up_variants(character: char) -> Vec<char> {
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
    class.case_fold_simple();
    class
        .iter()
        .flat_map(|range| range.start()..=range.end())
        .collect()
}

/// The offset of each character and each stray byte. A character comes with its first case variant.
pub fn folded(text: &[u8]) -> Vec<(usize, Option<char>)> {
    let (mut items, mut offset) = (Vec::new(), 0);
    for chunk in text.utf8_chunks() {
        let fold = |character| {
            Some(if character < '\u{20000}' {
                variants(character)[0]
            } else {
                character
            })
        };
        items.extend(
            chunk
                .valid()
                .char_indices()
                .map(|(at, character)| (offset + at, fold(character))),
        );
        offset += chunk.valid().len();
        items.extend((0..chunk.invalid().len()).map(|at| (offset + at, None)));
        offset += chunk.invalid().len();
    }
    items
}

/// The occurrences of members in any case, in the order of a set.
pub fn occurrences(members: &[String], text: &[u8]) -> Vec<SetMatch> {
    let (offsets, characters): (Vec<_>, Vec<_>) = folded(text).into_iter().unzip();
    let mut all = Vec::new();
    for (index, member) in members.iter().enumerate() {
        let member = Vec::from_iter(
            folded(member.as_bytes())
                .into_iter()
                .map(|(_, character)| character),
        );
        for (first, _) in characters
            .windows(member.len())
            .enumerate()
            .filter(|(_, window)| *window == member)
        {
            let end = offsets
                .get(first + member.len())
                .copied()
                .unwrap_or(text.len());
            all.push(SetMatch {
                index,
                start: offsets[first],
                end,
            });
        }
    }
    all.sort_by_key(|found| (found.start, Reverse(found.end), found.index));
    all
}

/// The bytes in the longest case variant of any member.
pub fn longest_occurrence(members: &[String]) -> usize {
    let longest = |character| {
        variants(character)
            .iter()
            .map(|other| other.len_utf8())
            .max()
            .unwrap()
    };
    members
        .iter()
        .map(|member| member.chars().map(longest).sum())
        .max()
        .unwrap_or(0)
}

/// Alphabets whose cases differ by one bit, by several, by their first bytes, and by their lengths.
pub const ALPHABETS: [&str; 7] = [
    "ks",
    "abks ",
    "aäößsé -",
    "вдоресёЁ ",
    "σςμωιπά",
    "łňżⱥɐǆაꭰ𐐨 ",
    "k字ß🙂\u{301}ก_",
];

/// A case variant of the character. One of another length is kept only once in so many draws.
pub fn in_any_case(rng: &mut Rng, character: char, any_length_in: usize) -> char {
    loop {
        let other = *rng.choice(variants(character)).unwrap();
        if other.len_utf8() == character.len_utf8() || rng.usize(..any_length_in) == 0 {
            return other;
        }
    }
}

/// [`in_any_case`] for each character of a text.
pub fn with_any_cases(rng: &mut Rng, text: &str, any_length_in: usize) -> String {
    (text
        .chars()
        .map(|character| in_any_case(rng, character, any_length_in)))
    .collect()
}

/// `count` members of up to `longest` characters, and a text of about `n` that has many of them. Irregular variants
/// and stray bytes are absent, rare or all over.
pub fn patchwork(rng: &mut Rng, count: usize, longest: usize, n: usize) -> (Vec<String>, Vec<u8>) {
    let alphabet = Vec::from_iter(rng.choice(ALPHABETS).unwrap().chars());
    let mut source = Vec::from_iter((0..n + longest).map(|_| *rng.choice(&alphabet).unwrap()));
    let period = [1, 3, usize::MAX, usize::MAX][rng.usize(..4)];
    (period..source.len() / 2).for_each(|at| source[at] = source[at - period]);
    let shortest = [1, longest.div_ceil(2)][rng.usize(..2)];
    let member = |_| {
        let cut = String::from_iter(&source[rng.usize(..=n)..][..rng.usize(shortest..=longest)]);
        with_any_cases(rng, &cut, 3)
    };
    let members = Vec::from_iter((0..count).map(member));
    let [irregular_in, stray_in] = [(); 2].map(|()| [usize::MAX, 2000, 40, 3][rng.usize(..4)]);
    let mut text = Vec::new();
    for character in with_any_cases(rng, &String::from_iter(&source[..n]), irregular_in).chars() {
        if rng.usize(..stray_in) == 0 {
            text.extend(
                *rng.choice(&[
                    &b"\xFF"[..],
                    b"\x80",
                    b"\xD0",
                    b"\xE2\x84",
                    b"\xC0\xAB",
                    b"\xED\xA0\x80",
                ])
                .unwrap(),
            );
        }
        text.extend(character.encode_utf8(&mut [0; 4]).bytes());
    }
    (members, text)
}
