"""What users of str and re expect: flags, case, start and end, replacing, and messages."""

import array
import ctypes
import importlib.metadata
import multiprocessing
import pickle
import random
import re
import tracemalloc
import unittest

import epsm
import numpy


class Methods(unittest.TestCase):
    def test_bound_methods_go_to_other_processes(self):
        near = epsm.Pattern("ana", epsm.IGNORE_ASCII_CASE).with_mismatches(1)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            for method, expected in ((near.count, 2), (near.find, 1), (near.rfind, 3)):
                self.assertEqual(pool.map(method, ["bAnona"]), [expected])
        for method in (near.offsets, near.distance, epsm.Set(["a"]).count):
            for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
                self.assertEqual(
                    pickle.loads(pickle.dumps(method, protocol))("ana"), method("ana")
                )
        self.assertEqual(pickle.loads(pickle.dumps(near.count, 0))("ana"), 1)

    def test_no_message_names_a_private_class(self):
        pattern, members = epsm.Pattern("a"), epsm.Set(["a"])
        for owner in (pattern, members, pattern.stream(), members.stream()):
            for name in (name for name in dir(owner) if not name.startswith("_")):
                with self.assertRaises(TypeError) as caught:
                    getattr(owner, name)(*range(9))
                self.assertIn(f"{type(owner).__name__}.{name}(", str(caught.exception))
                self.assertTrue(getattr(owner, name).__doc__)

    def test_a_repr_makes_the_same_again(self):
        for source in (
            "epsm.Pattern('é', flags=epsm.NON_OVERLAPPING | epsm.IGNORE_CASE)",
            "epsm.Pattern(b'ab').with_mismatches(1, must_match=[0])",
            "epsm.Pattern.from_dna('GW', reverse=True)",
            "epsm.Set(['a', epsm.Pattern.from_hex('4?')], flags=epsm.WHOLE_WORDS)",
            "epsm.Set([b'a']).with_delimiters(before=b'.', after=None)",
        ):
            self.assertEqual(repr(eval(source)), source)
        self.assertIn("and 992 more", repr(epsm.Set(map(str, range(1000)))))
        self.assertEqual(epsm.__version__, importlib.metadata.version("epsm"))


class Flags(unittest.TestCase):
    def test_the_flags_of_re_are_refused(self):
        for make in (
            lambda: epsm.Pattern("abc", re.IGNORECASE),
            lambda: epsm.Pattern.from_hex("41", re.I),
            lambda: epsm.Pattern.from_dna("A", flags=re.I),
            lambda: epsm.Pattern.from_classes([b"a"], re.I),
            lambda: epsm.Set(["abc"], re.M),
            lambda: epsm.Set(["abc"], epsm.WHOLE_WORDS | re.I),
            lambda: epsm.Set(["abc"], re.I | epsm.WHOLE_WORDS),
        ):
            self.assertRaisesRegex(TypeError, "epsm.IGNORE_CASE", make)

    def test_ints_are_flags_and_pickles_hold_ints(self):
        self.assertEqual(epsm.Pattern("aa", 2 | epsm.IGNORE_ASCII_CASE).count("AAA"), 1)
        self.assertNotIn(b"Flag", pickle.dumps(epsm.Set(["a"], epsm.WHOLE_WORDS)))


class Arrays(unittest.TestCase):
    def test_an_array_of_strings_is_no_text_and_no_pattern(self):
        for strings in (
            numpy.array(["a cat"], dtype=object),
            numpy.array(["a cat"]),
            numpy.array([("a cat", 1)], dtype=[("word", "U5"), ("size", "u1")]),
            (ctypes.c_char_p * 1)(b"a cat"),
        ):
            for use in (
                epsm.Set(["cat"]).count,
                epsm.Pattern("cat").find,
                epsm.Pattern,
                lambda each: epsm.Set([each]),
            ):
                self.assertRaisesRegex(TypeError, "mask", use, strings)

    def test_an_array_of_numbers_is_a_text(self):
        named = numpy.array([(97,)], dtype=[("Owuz", "u1")])
        for text in (array.array("B", b"a"), named, numpy.array([b"a"])):
            self.assertEqual(epsm.Pattern(b"a").count(text), 1)


class Spans(unittest.TestCase):
    def test_start_and_end_are_those_of_str(self):
        pick = random.Random(1)
        for letters in ("ab", "aé", "a\ud800", "a🙂"):
            for length in (0, 9, 3000, 200_000):
                text = "".join(
                    pick.choices(letters + ".", (1, 1, pick.choice((1, 30))), k=length)
                )
                word = letters + letters[0]
                for whole, literal in (
                    (text, word),
                    (
                        text.encode(errors="surrogatepass"),
                        word.encode(errors="surrogatepass"),
                    ),
                ):
                    for _ in range(12):
                        limits = (
                            None,
                            10**30,
                            pick.randint(-length - 2, length + 2),
                            pick.randint(-length, length),
                        )
                        self.check(
                            whole, literal, pick.choice(limits), pick.choice(limits)
                        )

    def check(self, text, word, start, end):
        pattern, members = (
            epsm.Pattern(word, epsm.NON_OVERLAPPING),
            epsm.Set([word], epsm.NON_OVERLAPPING),
        )
        for name in ("count", "find", "rfind"):
            self.assertEqual(
                getattr(pattern, name)(text, start, end),
                getattr(text, name)(word, start, end),
            )
        first = slice(start, end).indices(len(text))[0]
        expected = [
            first + found.start()
            for found in re.finditer(re.escape(word), text[start:end])
        ]
        self.assertEqual(
            list(pattern.find_all(text, 50, start=start, end=end)), expected
        )
        self.assertEqual(list(pattern.offsets(text, start=start, end=end)), expected)
        matches = [(0, at, at + len(word)) for at in expected]
        self.assertEqual(list(members.find_all(text, start=start, end=end)), matches)
        self.assertEqual(members.find(text, start, end), next(iter(matches), None))
        self.assertEqual(members.count(text, start, end), len(matches))

    def test_a_near_match_does_not_encode_a_long_str(self):
        for odd in "é\ud800":
            text = f"a cat {odd * 3_000_000} cat."
            tracemalloc.start()
            found = (
                epsm.Pattern("cat").find(text),
                epsm.Pattern("cat").rfind(text),
                epsm.Set(["cat", "dog"]).find(text, 3_000_000).start,
            )
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            self.assertEqual(found, (2, 3_000_007, 3_000_007))
            self.assertLess(peak, 100_000)

    def test_the_end_of_a_part_is_no_end_of_a_word(self):
        words = epsm.Set(["cat", "catalogue"], epsm.WHOLE_WORDS)
        for gap in range(250, 290):
            text = "é" * gap + " catalogue" + " " * 90_000
            self.assertEqual(words.find(text), (1, gap + 1, gap + 10))


class Case(unittest.TestCase):
    TEXT = "МОСКВА, мо\u1c83ква и Москва"

    def test_a_pattern_ignores_case_with_every_method(self):
        pattern = pickle.loads(pickle.dumps(epsm.Pattern("Москва", epsm.IGNORE_CASE)))
        text = self.TEXT + "." * 1000
        self.assertEqual(
            (pattern.count(text), pattern.find(text, 1), pattern.rfind(text)),
            (3, 8, 17),
        )
        self.assertEqual(
            (list(pattern.find_all(text, 2)), list(pattern.offsets(text))),
            ([0, 8, 17],) * 2,
        )
        self.assertEqual(pattern.replace(self.TEXT, "X"), "X, X и X")
        self.assertEqual(
            pattern.mask(numpy.array([text, "Минск"])).tolist(), [True, False]
        )
        stream = pattern.stream()
        ends = [
            (at, found)
            for at, letter in enumerate(text)
            for found in stream.feed(letter)
        ]
        self.assertEqual(ends, [(5, 0), (13, 8), (22, 17)])
        for refused in (
            lambda: pattern.with_mismatches(1),
            lambda: pattern.distance("москва"),
            lambda: epsm.Set([pattern]),
        ):
            self.assertRaisesRegex(epsm.Error, "IGNORE_CASE", refused)

    def test_overlaps_and_batches_of_a_pattern_that_ignores_case(self):
        text = "Kk\u212a" * 700
        self.assertEqual(
            list(epsm.Pattern("kk", epsm.IGNORE_CASE).find_all(text, 600)),
            list(range(2099)),
        )
        apart = epsm.Pattern("kk", epsm.IGNORE_CASE | epsm.NON_OVERLAPPING)
        self.assertEqual(
            (apart.count(text + "k"), apart.rfind(text + "k")), (1050, 2099)
        )

    def test_a_set_has_case_boundaries_and_delimiters(self):
        words = epsm.Set(["москва", "python"], epsm.IGNORE_CASE | epsm.WORD_BOUNDARIES)
        self.assertEqual(
            words.strings("我用Python写 Москва москвах"), ["Python", "Москва"]
        )
        self.assertEqual(words.strings(bytearray(b"PYTHON")), [b"PYTHON"])
        lines = pickle.loads(
            pickle.dumps(words.with_delimiters(before="\n", after=b"\r\n"))
        )
        self.assertEqual(
            lines.strings("a python\nPython\r\nМОСКВА"), ["Python", "МОСКВА"]
        )
        self.assertEqual(lines.with_delimiters().count("a python"), 1)
        self.assertRaisesRegex(ValueError, "ASCII", words.with_delimiters, "é")
        self.assertRaisesRegex(
            epsm.Error, "member 1.*UTF-8", epsm.Set, [b"a", b"\xff"], epsm.IGNORE_CASE
        )

    def test_a_flush_counts_characters(self):
        stream = epsm.Set(["END", "<|stop|>"]).stream()
        self.assertEqual((stream.flush(), stream.feed("éé END")), (([], 0), []))
        self.assertEqual(stream.flush(), ([(0, 3, 6)], 6))
        self.assertEqual((stream.feed(" é <|st"), stream.flush()), ([], ([], 9)))

    def test_a_distance_counts_characters(self):
        self.assertEqual(
            [epsm.Pattern("é").distance(each) for each in "жeé🙂"], [1, 1, 0, 1]
        )
        self.assertEqual(epsm.Pattern("aé", epsm.IGNORE_ASCII_CASE).distance("AÉ"), 1)
        self.assertEqual(epsm.Pattern("é").distance("ж".encode()), 2)
        self.assertRaises(epsm.Error, epsm.Pattern("é").distance, "ab")


class Replace(unittest.TestCase):
    def test_each_kind_of_replacement(self):
        members, text = epsm.Set(["cat", "é"]), "é\ud800 cat"
        self.assertEqual(members.replace(text, "-"), "-\ud800 -")
        self.assertEqual(
            members.replace(text, {"é": "e", "cat": "dog", "cow": ""}), "e\ud800 dog"
        )
        self.assertEqual(
            members.replace(text, lambda match: f"{match.start}{members[match.index]}"),
            "0é\ud800 3cat",
        )
        self.assertEqual(
            members.replace(b"a cat", lambda match: b"%d" % match.end), b"a 5"
        )
        self.assertRaises(KeyError, members.replace, text, {"cat": "dog"})
        self.assertRaises(ZeroDivisionError, members.replace, text, lambda match: 1 / 0)

    def test_a_pattern_replaces_as_str_does(self):
        pattern = epsm.Pattern("aa")
        for replacement in ("b", ["b"], {"aa": "b"}, {pattern: "b"}, lambda match: "b"):
            self.assertEqual(pattern.replace("aaaaa", replacement), "bba")
        self.assertEqual(
            epsm.Pattern("cat").with_mismatches(1).replace("é cét 🙂at", "-"), "é - -"
        )

    def test_matches_that_are_not_replaced_are_never_made(self):
        members = epsm.Set([" " * length for length in range(1, 33)])
        seen = []
        result = members.replace(
            (" " * 32 + "x\n") * 100, lambda match: seen.append(match) or "_"
        )
        self.assertEqual((result, len(seen)), ("_x\n" * 100, 100))

    def test_a_set_is_a_sequence_of_its_members(self):
        members = epsm.Set(["a", bytearray(b"b"), epsm.Pattern.from_hex("4?")])
        self.assertEqual(
            (list(members)[:2], members[:1], members[-1].count(b"AB")),
            (["a", b"b"], ["a"], 2),
        )
        self.assertRaises(IndexError, members.__getitem__, 3)
