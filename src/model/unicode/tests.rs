//! The tables against those of another crate, for every code point.

use super::case::{fold, ignored_bits, irregular_variants, longest_irregular_variant};
use super::utf8::{first_character, last_character};
use super::words;
use crate::test_support::unicode;

#[test]
fn words_marks_and_scripts_are_those_of_regex_syntax() {
    for character in '\0'..=char::MAX {
        assert_eq!(
            [words::is_word, words::is_mark, words::is_unspaced].map(|has| has(character)),
            [unicode::is_word, unicode::is_mark, unicode::is_unspaced].map(|has| has(character)),
            "{character:?}"
        );
    }
}

#[test]
fn case_folding_is_that_of_regex_syntax() {
    for character in '\0'..=char::MAX {
        let (variants, folded) = (unicode::look_up_variants(character), fold(character));
        assert!(
            variants.contains(&folded) && variants.iter().all(|&other| fold(other) == folded),
            "{character:?}"
        );
        assert!(folded.len_utf8() <= character.len_utf8());
        if irregular_variants().contains(&character) {
            assert!(longest_irregular_variant(folded) >= Some(character.len_utf8()));
        } else if character != folded {
            let masked = |of: char| {
                Vec::from_iter(
                    of.to_string()
                        .bytes()
                        .zip(ignored_bits(folded))
                        .map(|(byte, bits)| byte | bits),
                )
            };
            assert!(
                character.len_utf8() == folded.len_utf8() && masked(character) == masked(folded),
                "{character:?}"
            );
        }
    }
}

#[test]
fn characters_are_read_as_the_standard_library_does() {
    let edges = [
        0, 0x7F, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC0, 0xC1, 0xC2, 0xDF, 0xE0, 0xED, 0xEF,
        0xF0, 0xF4, 0xF5, 0xFF,
    ];
    for number in 0..edges.len().pow(4) {
        let bytes = [0, 1, 2, 3].map(|place| edges[number / edges.len().pow(place) % edges.len()]);
        let (first, last) = (
            bytes.utf8_chunks().next().unwrap(),
            bytes.utf8_chunks().last().unwrap(),
        );
        assert_eq!(first_character(&bytes), first.valid().chars().next());
        assert_eq!(
            last_character(&bytes),
            last.valid()
                .chars()
                .next_back()
                .filter(|_| last.invalid().is_empty())
        );
    }
}
