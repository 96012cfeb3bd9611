"""Members and replacements that come from other libraries, and positions in DNA."""

import collections
import pickle
import random
import unittest

import epsm
import nanoarrow
import numpy
import pandas
import polars
import pyarrow as pa

MEMBERS = epsm.Set(["an", "ox"])


def columns_of(words):
    chunks = pa.chunked_array([words[:1], words[1:]])
    return (
        pa.array(words),
        pa.array(words, pa.string_view()),
        pa.array(words).dictionary_encode(),
        chunks,
        nanoarrow.Array(chunks),
        polars.Series(words),
        pandas.Series(words),
        pandas.Series(words, dtype=pandas.ArrowDtype(pa.string())),
        pandas.Series(words, dtype="category").values,
        numpy.array(words),
    )


def tables_of(words):
    data = {f"column {number}": words for number in range(2)}
    return (
        pandas.DataFrame(data),
        polars.DataFrame(data),
        pa.table(data),
        pa.record_batch(data),
    )


class Members(unittest.TestCase):
    def test_a_column_of_strings_gives_str(self):
        for column in (*columns_of(["an", "é"]), list(pa.array(["an", "é"]))):
            self.assertEqual(list(epsm.Set(column)), ["an", "é"])
        self.assertEqual(list(epsm.Set(pa.array([b"an"]))), [b"an"])
        self.assertEqual(epsm.Pattern(pa.array(["an"])[0]).find("éan"), 1)
        for missing in (pa.array(["an", None]), [pa.scalar(None, pa.string())]):
            self.assertRaisesRegex(TypeError, "not None", epsm.Set, missing)

    def test_a_table_is_refused(self):
        for table in tables_of(["an", "ox"]):
            self.assertRaisesRegex(TypeError, "select a column", epsm.Set, table)
            self.assertRaisesRegex(
                TypeError, "select a column", MEMBERS.replace, "an", table
            )
        self.assertRaises(TypeError, epsm.Set, numpy.array([[b"an", b"ox"]]))


class Replacements(unittest.TestCase):
    def test_a_column_is_a_list(self):
        numbered = (pandas.Series(["A", "O"], index) for index in ([1, 0], [7, 7]))
        for column in (*columns_of(["A", "O"]), *numbered):
            self.assertEqual(MEMBERS.replace("an ox", column), "A O")

    def test_a_series_with_members_as_labels_is_a_dict(self):
        series = pandas.Series({"ox": "O", "elk": "E", "an": "A"})
        for labels in (object, "string", "category"):
            labelled = series.set_axis(series.index.astype(labels))
            self.assertEqual(MEMBERS.replace("an ox", labelled), "A O")
        of_bytes = pandas.Series({b"ox": b"O", b"an": b"A"})
        self.assertEqual(epsm.Set([b"an", b"ox"]).replace(b"an ox", of_bytes), b"A O")
        an, ox = map(epsm.Pattern, MEMBERS)
        of_patterns = pandas.Series(["O", "A"], [ox, an])
        self.assertEqual(epsm.Set([an, ox]).replace("an ox", of_patterns), "A O")
        self.assertRaises(KeyError, MEMBERS.replace, "an", series[:2])

    def test_a_repeated_label_must_have_one_replacement(self):
        self.assertEqual(
            MEMBERS.replace("an", pandas.Series(["A"] * 2, ["an"] * 2)), "A"
        )
        twice = pandas.Series(["A", "B"], ["an"] * 2)
        self.assertRaisesRegex(ValueError, "two", MEMBERS.replace, "an", twice)

    def test_patterns_are_looked_up_without_a_scan_for_each(self):
        class Counted(epsm.Pattern):
            looks = 0

            def __getattribute__(self, name):
                Counted.looks += name == "_recipe"
                return super().__getattribute__(name)

        words = [f"<{number}>" for number in range(300)]
        patterns = list(map(Counted, words))
        members, table = epsm.Set(patterns), dict(zip(patterns, words[::-1]))
        for replacements, count in (
            (table, 300),
            (table, 1),
            (collections.UserDict(table), 300),
        ):
            Counted.looks = 0
            replaced = members.replace("".join(words[-count:]), replacements)
            self.assertEqual(replaced, "".join(words[:count][::-1]))
            self.assertLessEqual(Counted.looks, 2 * count)

    def test_a_pattern_is_known_by_its_recipe_before_its_source(self):
        class OwnHash(epsm.Pattern):
            __hash__ = object.__hash__

        forward, reverse = (
            epsm.Pattern.from_dna("AAC", each) for each in (False, True)
        )
        members = epsm.Set([forward, reverse])
        table = {"AAC": "+", reverse: "-"}
        for replacements in (
            table,
            pickle.loads(pickle.dumps(table)),
            collections.defaultdict(str, table),
            {forward: "+", OwnHash.from_dna("AAC", True): "-"},
        ):
            self.assertEqual(members.replace("AAC GTT", replacements), "+ -")
        self.assertRaises(KeyError, members.replace, "GTT", {forward: "+"})
        self.assertEqual(len({forward, epsm.Pattern.from_dna("AAC")}), 2)
        self.assertNotIn(b"hash", pickle.dumps(forward))

    def test_a_function_gets_the_matched_text(self):
        members = epsm.Set(["éa", "ox"], epsm.IGNORE_CASE)
        for text, expected in (
            ("bÉA Ox", [((0, 1, 3), "ÉA"), ((1, 4, 6), "Ox")]),
            (bytearray(b"an OX"), [((1, 3, 5), b"OX")]),
            (pa.array(["é oX", None, "Éa"]), [((1, 2, 4), "oX"), ((0, 0, 2), "Éa")]),
            (pandas.Series(["OX", b"Ox"]), [((1, 0, 2), "OX"), ((1, 0, 2), b"Ox")]),
        ):
            seen = []
            members.replace(text, lambda match, seen=seen: seen.append(match) or "")
            for matches in (seen, pickle.loads(pickle.dumps(seen))):
                self.assertEqual([(match, match.text) for match in matches], expected)
                self.assertIsInstance(matches[0], epsm.Match)
        near = epsm.Pattern("cat").with_mismatches(1)
        self.assertEqual(near.replace("é cét", lambda m: f"[{m.text}]"), "é [cét]")


class Dna(unittest.TestCase):
    def test_must_match_counts_in_the_source_on_both_strands(self):
        pick, complement = random.Random(1), str.maketrans("ACGT", "TGCA")
        for _ in range(300):
            length, k = pick.randint(1, 9), pick.randrange(4)
            motif = pick.choices("ACGTN", k=length)
            fixed = pick.sample(range(-length, length), pick.randrange(3))
            text = "".join(pick.choices("ACGT", k=200))
            for reverse in (False, True):
                expected = []
                for start in range(len(text) - length + 1):
                    window = text[start : start + length]
                    window = window[::-1].translate(complement) if reverse else window
                    fails = [a not in ("N", b) for a, b in zip(motif, window)]
                    if sum(fails) <= k and not any(fails[at] for at in fixed):
                        expected.append(start)
                pattern = epsm.Pattern.from_dna(
                    " ".join(motif), reverse, mismatches=k, must_match=iter(fixed)
                )
                for each in (pattern, pickle.loads(pickle.dumps(pattern))):
                    self.assertEqual(list(each.find_all(text)), expected)

    def test_with_mismatches_counts_in_the_match(self):
        pattern = epsm.Pattern.from_dna("AAGG", reverse=True).with_mismatches(1, [-1])
        self.assertEqual((pattern.count("ACTT"), pattern.count("CCTA")), (1, 0))

    def test_bad_mismatches_are_named(self):
        for error, message, arguments in (
            (IndexError, "position -4", {"must_match": [-4]}),
            (TypeError, "flag", {"must_match": [True]}),
            (ValueError, "negative", {"mismatches": -1}),
        ):
            with self.assertRaisesRegex(error, message):
                epsm.Pattern.from_dna("ACG", reverse=True, **arguments)
