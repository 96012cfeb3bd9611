//! Seeded lists of keys and UUIDs, and logs into which some of them have leaked.

use crate::corpus::{LATIN, Text, word};
use crate::texts::random;
use fastrand::Rng;

const LOG_LENGTH: usize = 8 << 20;

/// One line in this many has a member of the list.
const LINES_FOR_EACH_LEAK: usize = 200;

const HEX_DIGITS: &[u8] = b"0123456789abcdef";

#[derive(Clone, Copy)]
pub struct Kind {
    pub name: &'static str,
    /// Draws 36 bytes, with too many random bits for two draws to be the same.
    draw: fn(&mut Rng) -> Vec<u8>,
}

/// A prefix and 32 digits of base 32.
pub const KEYS: Kind = Kind {
    name: "keys",
    draw: |rng| {
        let prefix = ["api_", "key_", "tok_"][rng.usize(..3)].as_bytes();
        [
            prefix,
            &random(rng, b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567", 32),
        ]
        .concat()
    },
};

pub const UUIDS: Kind = Kind {
    name: "UUIDs",
    draw: |rng| {
        [8, 4, 4, 4, 12]
            .map(|length| random(rng, HEX_DIGITS, length))
            .join(&b'-')
    },
};

impl Kind {
    pub fn list(self, count: usize) -> Vec<Vec<u8>> {
        let mut rng = Rng::with_seed(1);
        (0..count).map(|_| (self.draw)(&mut rng)).collect()
    }

    /// Three logs, from the hardest on a prefilter to the easiest. In the first, every line has a member or a
    /// look-alike that is not in the list. The second has no look-alikes. The third has no members either, and so
    /// no hyphen or underscore, which lets an engine look for that byte alone.
    pub fn logs(self, members: &[&[u8]]) -> [Text; 3] {
        let plain_id = |rng: &mut Rng| random(rng, HEX_DIGITS, 32);
        let logs = [
            ("leaks and look-alikes", log(members, self.draw)),
            ("leaks", log(members, plain_id)),
            ("none", log(&[], plain_id)),
        ];
        logs.map(|(content, bytes)| Text {
            name: format!("{}, a log with {content}", self.name),
            bytes,
        })
    }
}

fn log(leaked: &[&[u8]], draw_id: fn(&mut Rng) -> Vec<u8>) -> Vec<u8> {
    // With the list's seed, the look-alikes would be members.
    let (mut rng, mut log) = (Rng::with_seed(2), Vec::new());
    while log.len() < LOG_LENGTH {
        let (hour, minute, second) = (rng.u8(..24), rng.u8(..60), rng.u8(..60));
        let level = ["INFO", "INFO", "DEBUG", "WARNING"][rng.usize(..4)];
        log.extend(format!("{hour:02}:{minute:02}:{second:02} {level} id=").bytes());
        if rng.usize(..LINES_FOR_EACH_LEAK) == 0 && !leaked.is_empty() {
            log.extend(leaked[rng.usize(..leaked.len())]);
        } else {
            log.extend(draw_id(&mut rng));
        }
        for _ in 0..rng.usize(4..16) {
            log.push(b' ');
            log.extend(word(&mut rng, LATIN).bytes());
        }
        log.push(b'\n');
    }
    log
}
