"""Patterns and streams, in an installed package."""

import mmap
import pickle
import signal
import subprocess
import sys
import tempfile
import tracemalloc
import unittest
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from unittest import mock

import epsm
import numpy


class Searching(unittest.TestCase):
    def test_every_kind_of_text_is_searched_without_a_copy(self):
        text = b"." * 5_000_000 + b"bananas"
        with tempfile.TemporaryFile() as file, epsm.Pattern(b"ana") as pattern:
            file.write(text)
            file.flush()
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
                for kind in (text, bytearray(text), memoryview(text), mapped):
                    tracemalloc.start()
                    found = list(pattern.find_all(kind, batch=1))
                    self.assertLess(tracemalloc.get_traced_memory()[1], 100_000)
                    tracemalloc.stop()
                    self.assertEqual(found, [5_000_001, 5_000_003])
                    self.assertEqual([pattern.find(kind), pattern.rfind(kind)], found)

    def test_counts_are_those_of_bytes_count(self):
        text = b"aAaaa\0abaAbAaba" * 999
        flags = epsm.NON_OVERLAPPING | epsm.IGNORE_ASCII_CASE
        for wanted in (b"aa", b"aba", b"\0", text[:40].lower(), b"x"):
            pattern = epsm.Pattern(wanted, flags)
            self.assertEqual(pattern.count(text), text.lower().count(wanted))
            self.assertEqual((pattern.count(b""), pattern.find(b"")), (0, -1))

    def test_statuses_become_errors(self):
        with self.assertRaisesRegex(epsm.Error, "empty"):
            epsm.Pattern(b"")
        with epsm.Pattern(b"a") as pattern:
            self.assertRaises(TypeError, pattern.count, "not bytes")
            self.assertRaises(epsm.Error, list, pattern.find_all(b"a", batch=0))
        self.assertRaises(epsm.Error, pattern.count, b"a")

    def test_what_is_closed_says_so(self):
        pattern, members = epsm.Pattern(b"a"), epsm.Set([b"a"])
        stream = members.stream()
        for closable, name, call in (
            (pattern, "pattern", lambda: pattern.find(b"a")),
            (pattern, "pattern", lambda: list(pattern.find_all(b"a"))),
            (pattern, "pattern", pattern.stream),
            (pattern, "pattern", partial(pattern.count, b"a")),
            (members, "set", lambda: members.count(b"a")),
            (stream, "stream", lambda: stream.feed(b"a")),
        ):
            closable.close()
            with self.assertRaisesRegex(epsm.Error, f"the {name} is closed") as caught:
                call()
            self.assertEqual(caught.exception.status, -1)
        stream.reset()
        self.assertEqual(
            (len(pattern), pickle.loads(pickle.dumps(pattern)).find(b"a")), (1, 0)
        )

    def test_a_pattern_of_bytes_refuses_a_str(self):
        for pattern in (epsm.Pattern(b"a"), epsm.Pattern.from_hex("61")):
            for call in (pattern.find, pattern.offsets, pattern.stream().feed):
                self.assertRaisesRegex(TypeError, "bytes, not str.*encode", call, "a")

    def test_a_text_must_be_a_contiguous_buffer(self):
        pattern = epsm.Pattern(b"a")
        self.assertRaises(TypeError, pattern.count, 97)
        self.assertRaises(BufferError, pattern.count, memoryview(b"abab")[::2])
        self.assertRaises(ValueError, pattern.count, numpy.zeros(4)[::2])
        self.assertEqual(pattern.count(numpy.full((2, 3), 97, numpy.uint8)), 6)

    @unittest.skipUnless(hasattr(signal, "setitimer"), "needs a timer signal")
    def test_an_interrupt_leaves_no_buffer_borrowed(self):
        pattern, members = epsm.Pattern(b"\0a"), epsm.Set([b"\0a", b"b"])
        earlier = signal.signal(signal.SIGALRM, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGALRM, earlier)
        for attempt in range(100):
            mapped, stream = mmap.mmap(-1, 100 << attempt % 14), pattern.stream()
            try:
                signal.setitimer(signal.ITIMER_REAL, 0.001)
                while True:
                    pattern.find(mapped), pattern.offsets(mapped), stream.feed(mapped)
                    list(pattern.find_all(mapped)), list(members.find_all(mapped))
            except KeyboardInterrupt:
                mapped.close()
            self.assertTrue(mapped.closed)

    def test_threads_share_a_pattern_and_a_stream(self):
        pattern, text = epsm.Pattern(b"ab"), b"." * 300_000 + b"ab"
        stream = pattern.stream()
        with ThreadPoolExecutor(4) as pool:
            self.assertEqual(list(pool.map(pattern.find, [text] * 20)), [300_000] * 20)
            found = sorted(pool.map(stream.feed, [text] * 20))
        self.assertEqual(found, [[n * len(text) + 300_000] for n in range(20)])

    def test_offsets_are_one_array_that_numpy_views(self):
        offsets = epsm.Pattern(b"ab").offsets(b"ab" * 10_000)
        view = numpy.asarray(offsets)
        self.assertEqual(view.ctypes.data, offsets.buffer_info()[0])
        self.assertEqual(view.tolist(), list(range(0, 20_000, 2)))
        self.assertEqual(len(epsm.Pattern(b"x").offsets(b"")), 0)

    def test_a_long_pattern_gets_a_long_batch(self):
        m = 1 << 20
        pattern = epsm.Pattern(bytes(m))
        with mock.patch.object(pattern, "_native", wraps=pattern._native) as native:
            found = sum(1 for _ in pattern.find_all(bytes(2 * m)))
        self.assertEqual((found, native.batches.call_args.args[-1]), (m + 1, m // 8))

    def test_a_flag_in_the_place_of_reverse_gets_a_warning(self):
        for flag in (epsm.NON_OVERLAPPING, epsm.IGNORE_ASCII_CASE):
            with self.assertWarnsRegex(UserWarning, "reverse strand.*flags="):
                self.assertEqual(epsm.Pattern.from_dna("AAC", flag).find(b"AACGTT"), 3)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            for reverse in (True, False, 0):
                epsm.Pattern.from_dna("AAC", reverse, epsm.NON_OVERLAPPING)

    def test_a_syntax_error_names_its_cause_and_counts_characters(self):
        with self.assertRaises(epsm.Error) as caught:
            epsm.Pattern.from_hex("/* é */ 48 [1-2]")
        for error in (caught.exception, pickle.loads(pickle.dumps(caught.exception))):
            self.assertEqual((error.status, error.offset), (-8, 13))
            self.assertIn("at offset 13: a jump must have one length", str(error))
        self.assertEqual(
            str(epsm.Error(-8, 4)), "syntax error in the pattern at offset 4"
        )

    def test_mismatches(self):
        exact, text = epsm.Pattern(b"GATC", epsm.IGNORE_ASCII_CASE), b"gatt gctc"
        self.assertEqual(list(exact.with_mismatches(1).find_all(text)), [0, 5])
        for last in (3, -1):
            near = pickle.loads(pickle.dumps(exact.with_mismatches(1, [last])))
            self.assertEqual(list(near.find_all(text)), [5])
        self.assertEqual(near.with_mismatches(10**30).count(text), 6)
        self.assertEqual(
            (near.with_mismatches(0).count(text), near.distance(b"CATT")), (0, 2)
        )
        self.assertRaisesRegex(epsm.Error, "length is 3", near.distance, b"GAT")
        self.assertRaises(ValueError, exact.with_mismatches, -1)
        self.assertRaises(IndexError, exact.with_mismatches, 1, [4])
        self.assertRaises(TypeError, exact.with_mismatches, 1, [False, True])
        self.assertRaises(epsm.Error, epsm.Pattern(bytes(1025)).with_mismatches, 1)

    def test_classes(self):
        signature = epsm.Pattern.from_hex("6? 6E")
        self.assertEqual((len(signature), signature.count(b"bananas")), (2, 2))
        self.assertEqual(epsm.Pattern.from_dna("AAR").find(b"aagctt"), 0)
        self.assertEqual(epsm.Pattern.from_dna("AAR", reverse=True).find(b"aagctt"), 3)
        classes = epsm.Pattern.from_classes([b"aeiou", range(256), b"ss"])
        self.assertEqual(classes.find(b"this is us"), -1)
        self.assertEqual(classes.find(b"the ids"), 4)
        for source in ("48 8G", "48 8é", "48 8\udc80"):
            with self.assertRaisesRegex(epsm.Error, "offset 4") as caught:
                epsm.Pattern.from_hex(source)
            self.assertEqual(pickle.loads(pickle.dumps(caught.exception)).offset, 4)

    def test_a_stream_finds_matches_across_chunks(self):
        with epsm.Pattern(b"ana") as pattern:
            stream = pattern.stream()
        with stream:
            found = [stream.feed(chunk) for chunk in (b"anan", b"", b"ana", b"s")]
            self.assertEqual(found, [[0], [], [2, 4], []])
            stream.reset()
            self.assertEqual(stream.feed(b"ana"), [0])
        self.assertRaises(epsm.Error, stream.feed, b"a")


class Pickles(unittest.TestCase):
    # Written by release 1.1. Add to these; never edit one.
    STORED = (
        (
            bytes.fromhex(
                "8004952d000000000000008c046570736d948c075061747465726e9493942981"
                "948c0562797465739443026161944b0387947d948694622e"
            ),
            [0, 2],
        ),
        (
            bytes.fromhex(
                "8004952e000000000000008c046570736d948c075061747465726e9493942981"
                "948c03686578944305343f203534944b0087947d948694622e"
            ),
            [5],
        ),
        (
            bytes.fromhex(
                "8004952c000000000000008c046570736d948c075061747465726e9493942981"
                "948c03646e61944303414152944b0087947d948694622e"
            ),
            [0, 1, 2],
        ),
        (
            bytes.fromhex(
                "80049534000000000000008c046570736d948c075061747465726e9493942981"
                "948c0b646e612d72657665727365944303414152944b0087947d948694622e"
            ),
            [5],
        ),
        (
            bytes.fromhex(
                "8004954d000000000000008c046570736d948c075061747465726e9493942981"
                "948c07636c617373657394432000000000000000008800000000000000000000"
                "00000000000000000000000000944b0087947d948694622e"
            ),
            [4, 5],
        ),
    )

    # The same release with the protocol 0, which makes its object in another way.
    STORED += (
        (
            bytes.fromhex(
                "63636f70795f7265670a5f7265636f6e7374727563746f720a70300a28636570"
                "736d0a5061747465726e0a70310a635f5f6275696c74696e5f5f0a6f626a6563"
                "740a70320a4e7470330a5270340a28285662797465730a70350a635f636f6465"
                "63730a656e636f64650a70360a285661610a70370a566c6174696e310a70380a"
                "7470390a527031300a49330a747031310a28647031320a747031330a622e"
            ),
            [0, 2],
        ),
    )
    # Written by release 1.2.
    STORED += (
        (
            bytes.fromhex(
                "8004952b000000000000008c046570736d948c075061747465726e9493942981"
                "948c037374729443024743944b0087947d948694622e"
            ),
            [4],
        ),
        (
            bytes.fromhex(
                "80049534000000000000008c046570736d948c075061747465726e9493942981"
                "94288c03646e6194430441474754944b004b014b00859474947d948694622e"
            ),
            [3],
        ),
        (
            bytes.fromhex(
                "8004953a000000000000008c046570736d948c03536574949394298194430247"
                "43948c024141948c03686578944305353420353f944b00879487944b0286947d"
                "948694622e"
            ),
            [(1, 0, 2), (1, 2, 4), (0, 4, 6), (2, 6, 8)],
        ),
    )
    # Written by release 1.3.
    STORED += (
        (
            bytes.fromhex(
                "8004952c000000000000008c046570736d948c075061747465726e9493942981"
                "948c037374729443026763944d000287947d948694622e"
            ),
            [4],
        ),
        (
            bytes.fromhex(
                "80049533000000000000008c046570736d948c03536574949394298194288c02"
                "6763948c0261619486944d000243014194430254479474947d948694622e"
            ),
            [(1, 2, 4), (0, 4, 6)],
        ),
    )
    STORED_METHOD = bytes.fromhex(
        "80049577000000000000008c086275696c74696e73948c076765746174747294"
        "939468028c086275696c74696e73948c066f626a6563749493948c075f5f6e65"
        "775f5f94869452948c046570736d948c075061747465726e949394859452948c"
        "0562797465739443024141944b0087947d948694628c05636f756e7494869452"
        "942e"
    )

    def test_a_stored_method_still_opens(self):
        self.assertEqual(pickle.loads(self.STORED_METHOD)(b"AAAAGCTT"), 3)

    def test_stored_pickles_still_open(self):
        for stored, expected in self.STORED:
            self.assertEqual(list(pickle.loads(stored).find_all(b"AAAAGCTT")), expected)

    def test_a_pickle_keeps_the_source_as_it_was_compiled(self):
        source = bytearray(b"aa")
        pattern = epsm.Pattern(source, epsm.NON_OVERLAPPING)
        source[:] = b"b"
        for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
            self.assertEqual(
                pickle.loads(pickle.dumps(pattern, protocol)).count(b"aaaaa"), 2
            )


class Named(epsm.Pattern):
    def __init__(self, name, *, word):
        super().__init__(pattern=word, flags=epsm.NON_OVERLAPPING)
        self.name = name

    def find(self, text):
        return super().find(text=text) + 100


class Subclasses(unittest.TestCase):
    def test_a_subclass_keeps_its_arguments_attributes_and_methods(self):
        named = Named("twins", word=b"aa")
        self.assertIs(weakref.ref(named)(), named)
        for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
            copy = pickle.loads(pickle.dumps(named, protocol))
            self.assertEqual(
                (copy.name, copy.find(b"baaa"), copy.count(b"aaa")), ("twins", 101, 1)
            )
        self.assertIsInstance(Named.from_hex("61"), Named)


class Script(unittest.TestCase):
    def test_it_runs_as_a_script(self):
        command = [sys.executable, "-m", "epsm", '"""Patterns' + " and", __file__]
        self.assertEqual(subprocess.check_output(command, text=True), "0\n")
