"""Patterns in a str, where offsets count characters, against str's own methods."""

import pickle
import random
import unittest

import epsm

# They have 1, 1, 2, 3 and 4 bytes, and the last is a lone surrogate.
LETTERS = "abé字🙂\udc80"


def chunks_of(text, pick):
    cuts = sorted(pick.choices(range(len(text) + 1), k=pick.randrange(len(text) + 1)))
    return [text[a:b] for a, b in zip([0, *cuts], [*cuts, len(text)], strict=True)]


class InAStr(unittest.TestCase):
    def check(self, pattern, text, expected, pick):
        self.assertEqual(list(pattern.find_all(text, batch=3)), expected)
        self.assertEqual(list(pattern.offsets(text)), expected)
        self.assertEqual(pattern.count(text), len(expected))
        ends = expected or [-1]
        self.assertEqual((pattern.find(text), pattern.rfind(text)), (ends[0], ends[-1]))
        stream = pattern.stream()
        for _ in range(2):
            found = [stream.feed(chunk) for chunk in chunks_of(text, pick)]
            self.assertEqual([start for some in found for start in some], expected)
            stream.reset()

    def test_a_literal(self):
        pick = random.Random(1)
        for _ in range(500):
            letters = LETTERS[: pick.randint(2, 6)]
            text = "".join(pick.choices(letters, k=pick.randrange(400)))
            wanted = "".join(pick.choices(letters, k=pick.randint(1, 3)))
            expected = [at for at in range(len(text)) if text.startswith(wanted, at)]
            self.check(epsm.Pattern(wanted), text, expected, pick)

    def test_a_character_is_one_mismatch(self):
        pick, pattern = random.Random(2), epsm.Pattern("abab").with_mismatches(1)
        for _ in range(200):
            text = "".join(pick.choices("abab" + LETTERS, k=pick.randrange(100)))
            windows = (text[at : at + 4] for at in range(len(text) - 3))
            distances = [sum(map(str.__ne__, "abab", window)) for window in windows]
            expected = [at for at, distance in enumerate(distances) if distance <= 1]
            self.check(pattern, text, expected, pick)
        self.assertEqual(epsm.Pattern("cafe").distance("café"), 1)
        self.assertRaisesRegex(
            ValueError, "ASCII", epsm.Pattern("é").with_mismatches, 1
        )

    def test_bytes_still_have_offsets_in_bytes(self):
        for pattern in (epsm.Pattern("GATC"), epsm.Pattern.from_dna("GANC")):
            copy = pickle.loads(pickle.dumps(pattern))
            self.assertEqual(
                (copy.find("é GATC"), copy.find("é GATC".encode())), (2, 3)
            )

    def test_a_stream_takes_one_kind_of_chunk_for_a_text(self):
        stream = epsm.Pattern("a").stream()
        self.assertEqual(stream.feed("éa"), [1])
        self.assertRaises(TypeError, stream.feed, b"a")
        stream.reset()
        self.assertEqual(stream.feed("éa".encode()), [2])
