//! Overrides the engines' choices at random, and records which methods ran.

use arbitrary::Arbitrary;
use epsm::choices::{Choice, Method, Observer, observe};
use fastrand::Rng;

#[derive(Arbitrary, Debug)]
pub struct Steering {
    seed: u16,
    /// A bit for each [`Choice`] that may be overridden.
    choices: u16,
    /// One such choice in 1, 2, 4 and so on is overridden, or none at all.
    rarity: u8,
}

/// What the engines have done.
#[derive(Default)]
pub struct Reached {
    /// For each [`Method`], a bit for each that has taken the next batch.
    followers: [u32; 32],
    /// The latest method for one pattern, and for a set. A set's methods may run the former.
    latest: [Option<Method>; 2],
    /// A bit for each [`Choice`] that has had an answer other than the usual.
    overridden: u32,
}

impl Reached {
    pub fn has_change(&self, from: Method, to: Method) -> bool {
        self.followers[from as usize] >> to as usize & 1 != 0
    }

    pub fn has_overridden(&self, choice: Choice) -> bool {
        self.overridden >> choice as usize & 1 != 0
    }

    /// How many methods have been followed by another, and how many choices have been overridden.
    pub fn counts(&self) -> (usize, usize) {
        let methods = self.followers.iter().filter(|&&followers| followers != 0);
        (methods.count(), self.overridden.count_ones() as usize)
    }

    pub fn add(&mut self, other: &Self) {
        (self.followers.iter_mut().zip(other.followers)).for_each(|(all, more)| *all |= more);
        self.overridden |= other.overridden;
    }
}

struct Steerer {
    rng: Rng,
    choices: u16,
    one_in: u32,
    reached: Reached,
}

impl Observer for Steerer {
    fn choose(&mut self, choice: Choice, usual: usize, options: usize) -> usize {
        if self.choices >> choice as usize & 1 == 0 || self.rng.u32(..self.one_in) != 0 {
            return usual;
        }
        let answer = self.rng.usize(..options);
        self.reached.overridden |= u32::from(answer != usual) << choice as usize;
        answer
    }

    fn trace(&mut self, method: Method) {
        let engine = usize::from(method >= Method::RareBytes);
        if let Some(latest) = self.reached.latest[engine].replace(method) {
            self.reached.followers[latest as usize] |= 1 << method as usize;
        }
    }
}

impl Steering {
    pub fn run(&self, case: impl FnOnce()) -> Reached {
        let steerer = Steerer {
            rng: Rng::with_seed(self.seed.into()),
            choices: if self.rarity % 6 == 5 {
                0
            } else {
                self.choices
            },
            one_in: 1 << (self.rarity % 6),
            reached: Reached::default(),
        };
        observe(steerer, case).reached
    }
}
