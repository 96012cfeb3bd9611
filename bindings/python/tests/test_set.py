"""Sets, against a naive search."""

import pickle
import random
import re
import unittest

import epsm
from test_str import LETTERS, chunks_of


def naive(members, text, flags):
    def is_whole(start, end):
        return not re.search(
            r"\w", text[max(0, start - 1) : start] + text[end : end + 1]
        )

    found = [
        (index, start, start + len(member))
        for start in range(len(text))
        for index, member in enumerate(members)
        if text.startswith(member, start)
        and (not flags & epsm.WHOLE_WORDS or is_whole(start, start + len(member)))
    ]
    if not flags & epsm.PREFER_FIRST:
        found.sort(key=lambda match: (match[1], -match[2], match[0]))
    if not flags & (epsm.PREFER_FIRST | epsm.NON_OVERLAPPING):
        return found
    kept = []
    for match in found:
        if not kept or match[1] >= kept[-1][2]:
            kept.append(match)
    return kept


class Searching(unittest.TestCase):
    def test_each_rule_in_a_str(self):
        pick = random.Random(1)
        for _ in range(400):
            letters, flags = " " + LETTERS[: pick.randint(1, 6)], 2 * pick.randrange(8)
            text = "".join(pick.choices(letters, k=pick.randrange(300)))
            lengths = pick.choices(range(1, 5), k=pick.randrange(9))
            words = ["".join(pick.choices(letters, k=length)) for length in lengths]
            members, expected = epsm.Set(iter(words), flags), naive(words, text, flags)
            self.assertEqual(list(members.find_all(text)), expected)
            self.assertEqual(
                (len(members), members.count(text)), (len(words), len(expected))
            )
            self.assertEqual(members.find(text), expected[0] if expected else None)
            stream = members.stream()
            for _ in range(2):
                found = [
                    each
                    for chunk in chunks_of(text, pick)
                    for each in stream.feed(chunk)
                ]
                self.assertEqual(found + stream.finish(), expected)

            rule = flags if flags & epsm.PREFER_FIRST else flags | epsm.NON_OVERLAPPING
            replaced = text
            for index, start, end in reversed(naive(words, text, rule)):
                replaced = f"{replaced[:start]}<{index}>{replaced[end:]}"
            replacements = [f"<{index}>" for index in range(len(words))]
            self.assertEqual(members.replace(text, replacements), replaced)

    def test_a_match_is_a_named_tuple(self):
        match = epsm.Set([b"x", b"AN"], epsm.IGNORE_ASCII_CASE).find(b"ban")
        self.assertEqual(match._asdict(), {"index": 1, "start": 1, "end": 3})
        self.assertEqual({match, pickle.loads(pickle.dumps(match))}, {(1, 1, 3)})

    def test_more_matches_than_a_batch(self):
        found = epsm.Set([b"a", b"aa"]).find_all(bytearray(b"a" * 20_000))
        self.assertEqual(sum(match.start for match in found), 19_999**2)

    def test_members_may_be_patterns(self):
        with epsm.Pattern("GATTACA").with_mismatches(1) as near:
            members = epsm.Set([near, "TT", epsm.Pattern.from_dna("GWT")])
        copy = pickle.loads(pickle.dumps(members))
        self.assertEqual(
            list(copy.find_all("é GATTéCA")), [(0, 2, 9), (2, 2, 5), (1, 4, 6)]
        )
        self.assertEqual(epsm.Set([near, "é"]).count("GATTACC"), 1)
        self.assertRaisesRegex(ValueError, "encode", epsm.Set([near, "é"]).count, "é")
        self.assertRaisesRegex(
            epsm.Error, "case rule", epsm.Set, [near], epsm.IGNORE_ASCII_CASE
        )

    def test_a_member_of_bytes_makes_it_refuse_a_str(self):
        for other in (b"b", memoryview(b"b"), epsm.Pattern.from_hex("62")):
            members = epsm.Set(["a", other])
            self.assertEqual(members.count(b"ab"), 2)
            self.assertRaisesRegex(TypeError, "bytes, not str", members.find_all, "ab")

    def test_replace_in_bytes(self):
        members = epsm.Set(["new", "new york"])
        self.assertEqual(
            members.replace(bytearray(b"new york, new"), [b"old", "é"]),
            "é, old".encode(),
        )
        self.assertRaises(ValueError, members.replace, b"", [b"old"])
        for wrong in (b"ab", [b"a", b"b"], [1, 2], None, lambda match: None):
            self.assertRaises(TypeError, members.replace, "new", wrong)

    def test_a_bad_member_is_named_wherever_it_is(self):
        pick, pattern = random.Random(2), epsm.Pattern("a")
        faults = [
            ("", -2, "empty", 0),
            (b"", -2, "empty", 0),
            ("é" * 32769, -6, "65536", 0),
            (epsm.Pattern(bytes(65537)), -6, "65536", 0),
            (b"caf\xe9", -3, "UTF-8", epsm.IGNORE_CASE),
            ("\ud800", -3, "UTF-8", epsm.IGNORE_CASE),
        ]
        for _ in range(200):
            bad, status, cause, flags = pick.choice(faults)
            good = ["a", b"b"] if flags else ["a", b"b", pattern]
            members = pick.choices(good, k=pick.randrange(5))
            members.insert(index := pick.randint(0, len(members)), bad)
            with self.assertRaisesRegex(epsm.Error, f"^member {index}: .*{cause}") as c:
                epsm.Set(members, flags)
            self.assertEqual(c.exception.status, status)

    def test_mistakes_are_named(self):
        self.assertRaisesRegex(
            epsm.Error, "member 1: the pattern is empty", epsm.Set, ["a", ""]
        )
        self.assertRaisesRegex(epsm.Error, "member 0.*65536", epsm.Set, [bytes(65537)])
        self.assertRaisesRegex(TypeError, r"\[pattern\]", epsm.Set, "word")
        self.assertRaisesRegex(TypeError, "not None", epsm.Set, ["a", None])
        self.assertRaises(epsm.Error, epsm.Set, ["a"], 16)
        self.assertRaisesRegex(
            epsm.Error, "for a Set", epsm.Pattern, "a", epsm.WHOLE_WORDS
        )
