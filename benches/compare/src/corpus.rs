//! The texts: the user's files, or seeded stand-ins that say what they are.

use crate::texts::random;
use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use std::path::PathBuf;

const GENERATED_LENGTH: usize = 4 << 20;

pub struct Text {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Text {
    /// Seeded patterns drawn from the text; none if it is too short.
    pub fn patterns(&self, m: usize, count: usize) -> Vec<&[u8]> {
        let mut rng = Rng::with_seed(m as u64);
        let draw = |_| Some(&self.bytes[rng.usize(..=self.bytes.len().checked_sub(m)?)..][..m]);
        (0..count).filter_map(draw).collect()
    }
}

pub fn read_or(paths: &[PathBuf], generate: fn() -> Vec<Text>) -> Result<Vec<Text>> {
    if paths.is_empty() {
        return Ok(generate());
    }
    let read = |path: &PathBuf| {
        let bytes =
            std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        ensure!(!bytes.is_empty(), "{} is empty", path.display());
        let name = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into();
        Ok(Text { name, bytes })
    };
    paths.iter().map(read).collect()
}

fn generated(kind: &str, mut piece: impl FnMut(&mut Rng) -> Vec<u8>) -> Text {
    let (mut rng, mut bytes) = (Rng::with_seed(1), Vec::new());
    while bytes.len() < GENERATED_LENGTH {
        bytes.extend(piece(&mut rng));
    }
    bytes.truncate(GENERATED_LENGTH);
    let name = format!("generated {kind}");
    Text { name, bytes }
}

/// A word of a made-up language, whose frequencies follow Zipf's law.
pub fn word(rng: &mut Rng, letters: &str) -> String {
    let rank = 20_000f64.powf(rng.f64()) as u64;
    let (mut spelling, letters) = (Rng::with_seed(rank), Vec::from_iter(letters.chars()));
    let length = 2 + spelling.u32(..=rank.ilog2() / 2);
    // Early letters are the common ones.
    let letter = |_| letters[(spelling.f64().powi(2) * letters.len() as f64) as usize];
    (0..length).map(letter).collect()
}

pub const LATIN: &str = "etaoinshrdlcumwfgypbvkjxqz";
const CYRILLIC: &str = "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэф";

pub fn generated_grid() -> Vec<Text> {
    vec![
        generated("DNA", |rng| random(rng, b"ACGT", 4096)),
        generated("protein", |rng| {
            random(rng, b"ACDEFGHIKLMNPQRSTVWYLSEAKV", 4096)
        }),
        generated("prose", |rng| (word(rng, LATIN) + " ").into()),
    ]
}

/// Made-up words with the letters of three languages, in the order of their frequencies there.
pub fn generated_prose() -> Vec<Text> {
    let languages = [
        ("English", LATIN),
        ("German", "enisratdhulcgmobwfkzpvüäößjyxq"),
        ("Russian", CYRILLIC),
    ];
    Vec::from(
        languages.map(|(name, letters)| generated(name, |rng| (word(rng, letters) + " ").into())),
    )
}

pub fn generated_other() -> Vec<Text> {
    vec![
        generated("UTF-8", |rng| (word(rng, CYRILLIC) + " ").into()),
        generated("markup", |rng| {
            let (tag, class) = (["div", "span", "a", "li"][rng.usize(..4)], word(rng, LATIN));
            format!(
                "    <{tag} class=\"{class}\">{}</{tag}>\n",
                word(rng, LATIN)
            )
            .into()
        }),
        generated("binary", |rng| {
            (rng.u64(..) >> rng.u32(..64)).to_le_bytes().into()
        }),
        generated("two letters", |rng| random(rng, b"01", 4096)),
    ]
}
