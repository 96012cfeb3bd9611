"""redact, against the occurrences of each member on its own."""

import random
import unittest

import epsm
import numpy
import pandas
import polars
import pyarrow as pa
from test_set import naive

RULES = (0, epsm.NON_OVERLAPPING, epsm.PREFER_FIRST)


def show(run):
    return f"<{run.index}:{run.start}:{run.end}:{run.text}>"


def redacted(text, occurrences):
    """A position belongs to the run of the one before if an occurrence holds both."""
    joined = {at for _, start, end in occurrences for at in range(start + 1, end)}
    parts, at = [], 0
    while at < len(text):
        here = [(-end, index) for index, start, end in occurrences if start == at]
        end = at + 1
        while end in joined:
            end += 1
        parts.append(
            f"<{min(here)[1]}:{at}:{end}:{text[at:end]}>" if here else text[at]
        )
        at = end
    return "".join(parts)


def draw(pick, letters, longest):
    return "".join(pick.choices(letters, k=pick.randint(1, longest)))


class Redact(unittest.TestCase):
    def test_overlapping_secrets_are_one_run_and_adjacent_ones_two(self):
        for rule in RULES:
            secrets = epsm.Set(["ab", "ab12", "12wxyz"], rule)
            self.assertEqual(secrets.redact("ab12wxyz abab", "#"), "# ##")
            self.assertEqual(secrets.redact(bytearray(b"-ab12wxyz"), b"#"), b"-#")
            self.assertEqual(epsm.Set(["aba"], rule).redact("ababa", ""), "")
            self.assertEqual(epsm.Set([], rule).redact("ab", "#"), "ab")
            self.assertEqual(secrets.redact("", "#"), "")

    def test_literals_under_each_rule_and_condition(self):
        pick = random.Random(1)
        for _ in range(600):
            letters, whole = "ké b"[: pick.randint(1, 4)], pick.choice((0, 0, 8))
            words = [draw(pick, letters, 5) for _ in range(pick.choice((1, 1, 3, 12)))]
            text = draw(pick, letters, pick.choice((8, 200)))
            occurrences, flags = naive(words, text, whole), whole | pick.choice(RULES)
            if pick.random() < 0.3:
                # The Kelvin sign has three bytes where its member has one.
                flags |= epsm.IGNORE_CASE
                cases = {"k": "kK\u212a", "é": "éÉ"}
                text = "".join(pick.choice(cases.get(each, each)) for each in text)
            members = epsm.Set(words, flags)
            if pick.random() < 0.2:
                members = members.with_delimiters(after="b")
                occurrences = [m for m in occurrences if text[m[2] :][:1] in ("", "b")]
            self.assertEqual(members.redact(text, show), redacted(text, occurrences))

    def test_members_with_classes_and_mismatches(self):
        pick = random.Random(2)
        for _ in range(300):
            patterns = [
                epsm.Pattern.from_dna(
                    "AC" + draw(pick, "ACWN", 7), mismatches=pick.randrange(2)
                )
                for _ in range(pick.choice((1, 2, 9)))
            ]
            text = draw(pick, "AAACCTé", 150)
            occurrences = [
                (index, start, start + len(pattern))
                for index, pattern in enumerate(patterns)
                for start in pattern.find_all(text)
            ]
            members = epsm.Set(patterns, pick.choice(RULES))
            self.assertEqual(members.redact(text, show), redacted(text, occurrences))

    def test_a_run_ends_with_its_row(self):
        pick = random.Random(3)
        rows = [draw(pick, "aaé", 9) if row % 7 else None for row in range(500)]
        for rule in RULES:
            for words in (["aa"], ["aé", "éaa", "aéaé"]):
                expected = [row and redacted(row, naive(words, row, 0)) for row in rows]
                for column in (
                    pa.array(rows),
                    pa.array(rows).dictionary_encode(),
                    polars.Series(rows),
                    pandas.Series(rows, dtype="category"),
                    numpy.array(rows, object),
                ):
                    result = epsm.Set(words, rule).redact(column, show)
                    self.assertIs(type(result), type(column))
                    self.assertEqual(pa.array(result).to_pylist(), expected)

    def test_nested_and_long_members_are_not_compared_at_every_start(self):
        # Listing every occurrence, or reading each in full, would take minutes.
        for words in (
            ["a" * n for n in range(1, 6000)],
            ["a" * 65_536],
            ["a" * 65_536, "b"],
        ):
            for flags in (epsm.PREFER_FIRST, epsm.IGNORE_CASE):
                self.assertEqual(
                    epsm.Set(words, flags).redact("a" * 3_000_000, "#"), "#"
                )

    def test_a_replacement_for_each_member_is_refused(self):
        for wrong in (["#"], {"a": "#"}, None):
            self.assertRaisesRegex(
                TypeError, "a run", epsm.Set(["a"]).redact, "a", wrong
            )
