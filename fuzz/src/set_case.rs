//! One entry point of one set, under any rules and on any backend, against the naive search.

use crate::oracle::Approximate;
use crate::pattern_case::with_classes;
use crate::sets::{self, Entry, Rules};
use crate::steering::{Reached, Steering};
use crate::text_recipe::{Place, Size, TextRecipe, cuts, excerpt, plant};
use crate::{setup, unicode};
use arbitrary::Arbitrary;
use epsm::{Options, Set, SetMatch, SetOptions};
use fastrand::Rng;

/// The members have at most this many bytes together, since compiling takes most of the time.
const MOST_BYTES: usize = 800;

/// The naive search for classes compares each position of each member at each start.
const MOST_POSITIONS: usize = 80;
const MOST_STEPS: usize = 25_000;

/// The text ends at the start that has this occurrence.
const MOST_OCCURRENCES: usize = 1500;

/// Some members of about one length that are taken from the text, a `step` apart.
#[derive(Arbitrary, Debug)]
struct Members {
    count: Size,
    from: u16,
    step: u8,
    length: Size,
    change: Option<(u8, u8)>,
    /// The number of a member that is written over the text, and where.
    planted: Option<(u8, Place)>,
}

#[derive(Arbitrary, Debug)]
enum Kind {
    Literals,
    IgnoringCase,
    /// Each byte of the text and the members stands for a character.
    Unicode {
        seed: u16,
    },
    /// `share` positions in 256 get a class, and `inexact` members in 256 allow mismatches.
    Patterns {
        seed: u8,
        share: Size,
        inexact: u8,
        are_dna: bool,
    },
}

#[derive(Arbitrary, Debug)]
pub struct SetCase {
    kind: Kind,
    entry: u8,
    rules: u8,
    backend: u8,
    steering: Steering,
    members: (Members, Option<Members>),
    cuts: [Size; 3],
    text: TextRecipe,
}

/// A compiled set, and what the oracle says of it.
pub struct Compiled {
    pub set: Set,
    pub text: Vec<u8>,
    pub occurrences: Vec<SetMatch>,
    /// The most bytes in an occurrence.
    pub longest: usize,
}

impl SetCase {
    pub fn run(&self) -> Reached {
        self.steering.run(|| self.check(self.compile()))
    }

    fn rules(&self) -> Rules {
        Rules::all().cycle().nth(self.rules.into()).unwrap()
    }

    pub fn compile(&self) -> Compiled {
        let mut text = self.text.text();
        let mut members = self.members.0.take_from(&mut text);
        if let Some(more) = &self.members.1 {
            members.extend(more.take_from(&mut text));
        }
        let backends = setup::backends();
        let backend = backends[usize::from(self.backend) % backends.len()];
        let options = self.rules().options().backend(backend);
        match self.kind {
            Kind::Literals => of_literals(members, text, options, false),
            Kind::IgnoringCase => of_literals(members, text, options, true),
            Kind::Unicode { seed } => in_any_case(seed, &members, &text, options),
            Kind::Patterns {
                seed,
                share,
                inexact,
                are_dna,
            } => {
                if are_dna {
                    let bytes = members.iter_mut().flatten().chain(&mut text);
                    bytes.for_each(|byte| *byte = b"TACG"[usize::from(*byte % 4)]);
                }
                of_patterns(
                    &mut Rng::with_seed(seed.into()),
                    members,
                    text,
                    options,
                    (share, inexact),
                )
            }
        }
    }

    pub fn check(
        &self,
        Compiled {
            set,
            mut text,
            mut occurrences,
            longest,
        }: Compiled,
    ) {
        if let Some(&last) = occurrences.get(MOST_OCCURRENCES) {
            text.truncate(last.end);
            occurrences.retain(|found| found.end <= text.len());
        }
        // A boxed slice ends where its allocation does, so the sanitizer sees a read past it.
        let text = text.into_boxed_slice();
        let entry = Entry::ALL[usize::from(self.entry) % Entry::ALL.len()];
        entry.check(
            &set,
            (self.rules(), longest),
            &occurrences,
            &text,
            &cuts(self.cuts),
        );
    }
}

impl Members {
    fn take_from(&self, text: &mut [u8]) -> Vec<Vec<u8>> {
        let length = 1 + self.length.below(8);
        let count = (1 + self.count.below(7)).min(MOST_BYTES / 2 / length);
        let member = |number: usize| {
            let from = usize::from(self.from) + number * usize::from(self.step);
            let change = self
                .change
                .map(|(at, bits)| (usize::from(at) + number, bits));
            excerpt(text, from, length + number % 3, change)
        };
        let members = Vec::from_iter((0..count).map(member));
        if let Some((number, place)) = self.planted {
            plant(text, &members[usize::from(number) % count], place);
        }
        members
    }
}

fn of_literals(
    members: Vec<Vec<u8>>,
    text: Vec<u8>,
    options: SetOptions,
    ignore_case: bool,
) -> Compiled {
    let fold = |bytes: &Vec<u8>| match ignore_case {
        true => bytes.to_ascii_lowercase(),
        false => bytes.clone(),
    };
    Compiled {
        set: Set::with_options(&members, options.ignore_ascii_case(ignore_case)).unwrap(),
        occurrences: by_first_byte(&Vec::from_iter(members.iter().map(fold)), &fold(&text)),
        longest: members.iter().map(Vec::len).max().unwrap_or(0),
        text,
    }
}

/// The naive search, which at each start tries only the members that begin with its byte. It ends once the
/// text is sure to be cut before the next start.
fn by_first_byte(members: &[Vec<u8>], text: &[u8]) -> Vec<SetMatch> {
    let mut sorted = Vec::from_iter(members.iter().enumerate());
    sorted.sort_by_key(|(_, member)| (member[0], std::cmp::Reverse(member.len())));
    let mut with_first_byte = [&sorted[..0]; 256];
    for alike in sorted.chunk_by(|a, b| a.1[0] == b.1[0]) {
        with_first_byte[usize::from(alike[0].1[0])] = alike;
    }
    let mut all = Vec::<SetMatch>::new();
    for start in 0..text.len() {
        if all
            .get(MOST_OCCURRENCES)
            .is_some_and(|last| last.end <= start)
        {
            break;
        }
        for &(index, member) in with_first_byte[usize::from(text[start])] {
            let end = start + member.len();
            if text.get(end - 1) == member.last() && text[start..end] == *member {
                all.push(SetMatch { index, start, end });
            }
        }
    }
    all
}

fn of_patterns(
    rng: &mut Rng,
    mut members: Vec<Vec<u8>>,
    mut text: Vec<u8>,
    options: SetOptions,
    (share, inexact): (Size, u8),
) -> Compiled {
    members.truncate((MOST_POSITIONS / members[0].len()).max(2));
    let pattern = |member: &Vec<u8>| {
        let sets = with_classes(rng, &member[..member.len().min(MOST_POSITIONS)], share);
        let mut pattern = Approximate::around(rng, sets);
        pattern.mismatches *= usize::from(rng.u8(..) < inexact);
        pattern
    };
    let patterns = Vec::from_iter(members.iter().map(pattern));
    let lengths = || patterns.iter().map(|pattern| pattern.sets.len());
    text.truncate(MOST_STEPS / lengths().sum::<usize>());
    let compiled = patterns
        .iter()
        .map(|pattern| pattern.compile(Options::new()).unwrap());
    let starts = patterns.iter().map(|pattern| pattern.naive(&text, false));
    Compiled {
        set: Set::from_patterns(&Vec::from_iter(compiled), options).unwrap(),
        occurrences: sets::in_order(lengths().zip(starts)),
        longest: lengths().max().unwrap_or(0),
        text,
    }
}

/// Writes each byte as a character of one of the alphabets, in any of its cases. The highest bytes of the text stay
/// as they are, and so are not UTF-8.
fn in_any_case(seed: u16, members: &[Vec<u8>], text: &[u8], options: SetOptions) -> Compiled {
    let mut rng = Rng::with_seed(seed.into());
    let alphabet = Vec::from_iter(rng.choice(unicode::ALPHABETS).unwrap().chars());
    let any_length_in = 1 << rng.u8(..11);
    let mut write = |&byte: &u8| {
        let character = alphabet[usize::from(byte) % alphabet.len()];
        unicode::in_any_case(&mut rng, character, any_length_in)
    };
    let members = members.iter().take(12);
    let members =
        Vec::from_iter(members.map(|member| String::from_iter(member.iter().map(&mut write))));
    let mut written = Vec::new();
    for byte in text.iter().take(1000) {
        match byte {
            ..0xBE => written.extend(write(byte).encode_utf8(&mut [0; 4]).bytes()),
            _ => written.push(*byte),
        }
    }
    Compiled {
        set: Set::with_options(&members, options.ignore_case(true)).unwrap(),
        occurrences: unicode::occurrences(&members, &written),
        longest: unicode::longest_occurrence(&members),
        text: written,
    }
}
