"""Set.save and Set.load."""

import copy
import os
import pickle
import random
import stat
import struct
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import epsm
import pyarrow
from epsm import Pattern, Set

# Release 1.4 saved these files, and every later one must open them. Never write them anew.
STORED = Path(__file__).parent / "saved"
STORED_SETS = {
    "words.epsm": Set(["Straße", "МОСКВА"], epsm.IGNORE_CASE | epsm.WORD_BOUNDARIES),
    "lines.epsm": Set([b"\0\xff", "End"], epsm.IGNORE_ASCII_CASE).with_delimiters("\n"),
    "patterns.epsm": Set(
        [
            Pattern.from_dna("GATTNCA", True, mismatches=1, must_match=[0]),
            Pattern("end", epsm.IGNORE_ASCII_CASE),
            "GA",
        ],
        epsm.PREFER_FIRST,
    ),
}
LABEL = b"epsm-python\0"


def sections_of(data):
    """The header, the members, the attachment and the cache."""
    parts, at = [data[:80]], 80
    for _ in range(3):
        end = at + 8 + int.from_bytes(data[at : at + 8], "little")
        parts.append(data[at + 8 : end])
        at = end
    return parts


def with_attachment(data, attachment):
    def step(state, word):
        product = (state ^ word) * 0x9E3779B97F4A7C15 % 2**64
        return (product << 29 | product >> 35) % 2**64

    header, members, _, cache = sections_of(data)
    sections = (members, attachment, cache)
    data = header + b"".join(struct.pack("<Q", len(each)) + each for each in sections)
    lanes, checksum = [0] * 8, len(data)
    for i, (word,) in enumerate(
        struct.iter_unpack("<Q", data + bytes(-len(data) % 64))
    ):
        lanes[i % 8] = step(lanes[i % 8], word)
    for lane in lanes:
        checksum = step(checksum, lane)
    return data + struct.pack("<Q", checksum)


def draw_pattern(pick, word):
    flags = pick.choice([0, epsm.IGNORE_ASCII_CASE, epsm.NON_OVERLAPPING])
    pattern = pick.choice(
        [
            Pattern(word, flags),
            Pattern.from_dna(pick.choice(["AN", "GWT"]), pick.random() < 0.5, flags),
        ]
        * 4
        + [
            Pattern(word.encode(errors="surrogatepass"), flags),
            Pattern.from_hex(pick.choice(["61 ?? 4?", "(41|6B) [1] 20"]), flags),
            Pattern.from_classes([b"ak", range(256), b"A \n"], flags),
        ]
    )
    if word.isascii() and pick.random() < 0.4:
        positions = pick.choices(range(len(pattern)), k=pick.randrange(3))
        return pattern.with_mismatches(pick.randrange(4), positions)
    return pattern


def draw_set(pick):
    """A set of any kind, and a str in which it may match."""
    kind = pick.choice(["str", "str", "bytes", "mixed", "patterns", "patterns"])
    cases = [0] if kind == "patterns" else [0, epsm.IGNORE_ASCII_CASE, epsm.IGNORE_CASE]
    flags = pick.choice(cases)
    for flag in (2, 4, epsm.WHOLE_WORDS, epsm.WORD_BOUNDARIES):
        flags |= flag if pick.random() < 0.25 else 0
    letters = 'aAkT \n"\\\0' + pick.choice(["", "éÉ\u212aȺⱥ語😀"])
    if not flags & epsm.IGNORE_CASE and pick.random() < 0.2:
        letters += "\ud83d\ude00"
    count = pick.choice([0, 1, 2, 3, 5, 12, 40])
    words = ["".join(pick.choices(letters, k=pick.randint(1, 5))) for _ in range(count)]
    members = []
    for word in words:
        if kind == "patterns" and pick.random() < 0.7:
            members.append(draw_pattern(pick, word))
        elif kind == "bytes" or kind == "mixed" and pick.random() < 0.5:
            members.append(word.encode(errors="surrogatepass"))
        else:
            members.append(word)
    drawn = Set(members, flags)
    if pick.random() < 0.3:
        sides = [None, "", " \n ", b"\xffaA", range(256)]
        drawn = drawn.with_delimiters(pick.choice(sides), pick.choice(sides))
    pieces = [*words, *map(str.swapcase, words), *letters, " ", "\n", "GAT"]
    return drawn, "".join(pick.choices(pieces, k=pick.randrange(60)))


def outcome(method, *arguments):
    try:
        return method(*arguments)
    except (TypeError, ValueError) as error:
        return type(error), str(error)


def streamed(members, text):
    stream = members.stream()
    found = [stream.feed(text[at : at + 3]) for at in range(0, len(text), 3)]
    return sum(found, []) + stream.finish()


def replaced(members, text):
    return members.replace(text, {each: f"<{i}>" for i, each in enumerate(members)})


SEARCHES = [
    Set.count,
    Set.find,
    Set.strings,
    streamed,
    lambda members, text: list(members.find_all(text)),
    lambda members, text: members.redact(text, "#"),
    lambda members, text: members.with_delimiters(after=" ").count(text),
    lambda members, text: members.matches(pyarrow.array([text, text[3:]])),
    lambda members, text: copy.copy(members).count(text),
    lambda members, text: pickle.loads(pickle.dumps(members)).strings(text),
]


class InAFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.path = self.folder / "set.epsm"

    def saved(self, members):
        members.save(self.path)
        return self.path.read_bytes()

    def load(self, data):
        self.path.write_bytes(data)
        return Set.load(self.path)


class Loading(InAFolder):
    def assert_alike(self, load, original, text):
        """Each method gets a new set, so that it is the first to need the members."""
        for each in (text, text.encode(errors="surrogatepass")):
            for search in (*SEARCHES, replaced):
                self.assertEqual(
                    outcome(search, load(), each), outcome(search, original, each)
                )
        for view in (len, repr, Set.__getstate__, lambda each: repr(list(each))):
            self.assertEqual(view(load()), view(original))

    def test_a_loaded_set_is_like_the_saved_one(self):
        pick = random.Random(1)
        for _ in range(300):
            original, text = draw_set(pick)
            data = self.saved(original)
            self.assert_alike(lambda: Set.load(str(self.path)), original, text)
            self.assertEqual(self.saved(self.load(data)), data)

    def test_the_stored_files_open(self):
        text = "москва, STRAẞE\nEND\n\0 TGCAATG GA"
        for name, original in STORED_SETS.items():
            self.assertGreater(original.count(text.encode()), 0)
            self.assert_alike(lambda name=name: Set.load(STORED / name), original, text)

    def test_without_our_attachment_the_members_come_from_the_definition(self):
        pick = random.Random(2)
        for _ in range(300):
            original, text = draw_set(pick)
            attachment = pick.choice([b"", b"epsm-python", pick.randbytes(30)])
            data = with_attachment(self.saved(original), attachment)
            loaded, encoded = self.load(data), text.encode(errors="surrogatepass")
            for search in SEARCHES:
                self.assertEqual(search(loaded, encoded), search(original, encoded))
            self.assertEqual(len(list(loaded)), len(original))
            self.assertLessEqual(set(map(type, loaded)), {bytes, Pattern})
            compiled = pickle.loads(pickle.dumps(loaded))
            self.assert_alike(lambda data=data: self.load(data), compiled, text)

    def test_the_members_of_a_definition(self):
        near = Pattern("cat", epsm.IGNORE_ASCII_CASE).with_mismatches(1, [2])
        for original, expected in [
            (Set(["Ab"], epsm.IGNORE_CASE), Set([b"ab"], epsm.IGNORE_CASE)),
            (
                Set(["é"]).with_delimiters("ba"),
                Set(["é".encode()]).with_delimiters("ab"),
            ),
            (
                Set([near, "A"], epsm.PREFER_FIRST),
                Set([Pattern(b"cat", 1).with_mismatches(1, [2]), b"A"], 4),
            ),
        ]:
            loaded = self.load(with_attachment(self.saved(original), b""))
            self.assertEqual(repr(loaded), repr(expected))

    def test_a_large_set_searches_before_its_members_are_decoded(self):
        pick = random.Random(3)
        keys = [pick.randbytes(8).hex() for _ in range(20_000)]
        original = Set(keys)
        data = self.saved(original)
        self.assertGreater(len(sections_of(data)[3]), 0)
        with mock.patch("json.loads", side_effect=AssertionError):
            loaded = self.load(data)
            self.assertEqual(loaded.find(f"é {keys[777]}"), (777, 2, 18))
            self.assertEqual(len(loaded), len(keys))
        with ThreadPoolExecutor(4) as threads:
            self.assertEqual(list(threads.map(list, [loaded] * 4)), [keys] * 4)
        self.assertEqual(pickle.dumps(loaded), pickle.dumps(original))
        self.assertLess(len(pickle.dumps(loaded)), 20 * len(keys))

    def test_long_matches_in_a_str_are_found_whole(self):
        loaded = self.load(self.saved(Set(["a", "k" * 5000], epsm.IGNORE_CASE)))
        text = "é" * 100 + "\u212a" * 5000 + "é" * 500_000
        self.assertEqual(loaded.find(text), (1, 100, 5100))
        self.assertEqual(streamed(loaded, text[:20_000]), [(1, 100, 5100)])

    def test_a_subclass_loads_as_itself(self):
        class Keys(Set):
            pass

        self.assertIs(type(Keys.load(STORED / "words.epsm")), Keys)

    def test_a_closed_set_keeps_its_members_and_is_not_saved(self):
        with Set.load(STORED / "words.epsm") as closed:
            pass
        self.assertEqual(closed[1], "МОСКВА")
        self.assertRaisesRegex(epsm.Error, "closed", closed.save, self.path)
        self.assertEqual(os.listdir(self.folder), [])

    def test_a_bad_file_is_refused_by_name(self):
        data = (STORED / "lines.epsm").read_bytes()
        bad = [pickle.dumps(Set(["a"])), data + b"\0"]
        for at in range(len(data)):
            bad += data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]
        for each in bad:
            with self.assertRaisesRegex(epsm.Error, r"set\.epsm.*saved set") as caught:
                self.load(each)
            self.assertEqual(caught.exception.status, -9)
        self.assertRaises(FileNotFoundError, Set.load, self.folder / "none")
        self.assertRaises(TypeError, Set.load, None)

    def test_a_bad_attachment_is_refused(self):
        data = self.saved(Set(["a"]))
        for header in (b"", b"\1", b"\2\1", b"\1\4"):
            later = with_attachment(data, LABEL + header)
            self.assertRaisesRegex(epsm.Error, "later release", self.load, later)
        for recipe in (
            b"",
            b"\xff",
            b"[" * 100_000,
            b"[[], 0]",
            b"[[1], 0]",
            b'[["a"], "0"]',
            b'[["a"], 0, null]',
            b'[[{"b": 1}], 0]',
            b'[[{"c": "a"}], 0]',
            b'[[{"b": "\\u0100"}], 0]',
            b'[[["str", "a", 0]], 0]',
        ):
            loaded = self.load(with_attachment(data, LABEL + b"\1\1" + recipe))
            self.assertRaisesRegex(epsm.Error, r"set\.epsm.*damaged", list, loaded)


class Saving(InAFolder):
    def test_a_failure_leaves_the_old_file_and_no_other(self):
        old = self.saved(Set(["old"]))
        for step in ("os.chmod", "os.fsync", "os.replace"):
            for error in (OSError, KeyboardInterrupt):
                with mock.patch(step, side_effect=error):
                    self.assertRaises(error, Set(["new"]).save, self.path)
                self.assertEqual(self.path.read_bytes(), old)
                self.assertEqual(os.listdir(self.folder), [self.path.name])
        self.assertRaises(OSError, Set([]).save, self.folder)
        self.assertRaises(FileNotFoundError, Set([]).save, self.folder / "no" / "file")

    def test_the_longest_name_can_be_saved_to(self):
        Set(["a"]).save(path := self.folder / ("x" * 255))
        self.assertEqual(list(Set.load(path)), ["a"])

    @unittest.skipUnless(os.name == "posix", "SKIPPED: needs POSIX permissions")
    def test_a_new_file_obeys_the_umask_and_an_old_one_keeps_its_permissions(self):
        self.addCleanup(os.umask, os.umask(0o027))
        self.saved(Set([]))
        self.assertEqual(stat.S_IMODE(self.path.stat().st_mode), 0o640)
        for mode in (0o600, 0o666):
            self.path.chmod(mode)
            self.saved(Set([]))
            self.assertEqual(stat.S_IMODE(self.path.stat().st_mode), mode)

    @unittest.skipUnless(os.name == "posix", "SKIPPED: needs symbolic links")
    def test_a_link_is_followed_whether_or_not_its_target_exists(self):
        (link := self.folder / "link").symlink_to(self.path.name)
        for word in ("first", "second"):
            Set([word]).save(link)
            self.assertTrue(link.is_symlink())
            self.assertEqual(list(Set.load(self.path)), [word])

    @unittest.skipUnless(os.name == "posix", "SKIPPED: needs named pipes")
    def test_a_pipe_is_written_and_not_replaced(self):
        os.mkfifo(pipe := self.folder / "pipe")
        with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
            Set(["a"]).save(pipe)
            self.assertEqual(reader.read(), self.saved(Set(["a"])))
