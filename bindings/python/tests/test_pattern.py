"""Patterns and streams, in an installed package."""

import ctypes
import mmap
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import tracemalloc
import unittest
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

    def test_each_handle_is_freed_once(self):
        with mock.patch.object(epsm._lib, "epsm_free") as free:
            with epsm.Pattern(b"a") as pattern:
                free.assert_not_called()
            pattern.close()
            self.assertEqual(free.call_count, 1)
            epsm.Pattern(b"forgotten")
            self.assertEqual(free.call_count, 2)

    def test_a_str_is_told_to_be_bytes(self):
        pattern = epsm.Pattern(b"a")
        for call in (
            epsm.Pattern,
            pattern.find,
            pattern.offsets,
            pattern.stream().feed,
        ):
            self.assertRaisesRegex(TypeError, "bytes, not str.*encode", call, "a")

    def test_another_module_may_set_the_argtypes_of_pythonapi(self):
        for function in (
            ctypes.pythonapi.PyObject_GetBuffer,
            ctypes.pythonapi.PyBuffer_Release,
        ):
            function.argtypes = [ctypes.c_double]
            self.addCleanup(setattr, function, "argtypes", None)
        self.assertEqual(epsm.Pattern(b"a").count(b"banana"), 3)

    def test_offsets_are_one_array_that_numpy_views(self):
        offsets = epsm.Pattern(b"ab").offsets(b"ab" * 10_000)
        view = numpy.asarray(offsets)
        self.assertEqual(view.ctypes.data, offsets.buffer_info()[0])
        self.assertEqual(view.tolist(), list(range(0, 20_000, 2)))
        self.assertEqual(len(epsm.Pattern(b"x").offsets(b"")), 0)

    def test_a_long_pattern_gets_a_long_batch(self):
        m, real = 1 << 20, epsm._lib.epsm_find_all
        with mock.patch.object(
            epsm._lib, "epsm_find_all", side_effect=real
        ) as find_all:
            found = sum(1 for _ in epsm.Pattern(bytes(m)).find_all(bytes(2 * m)))
        self.assertEqual((found, find_all.call_count), (m + 1, 9))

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


class Loading(unittest.TestCase):
    def python(self, *arguments, **variables):
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, env=os.environ | variables, text=True)

    def test_the_library_is_the_packages_unless_the_environment_names_one(self):
        self.assertEqual(os.path.dirname(epsm._lib._name), epsm.__path__[0])
        with tempfile.TemporaryDirectory() as folder:
            other = shutil.copy(epsm._lib._name, folder)
            loaded = self.python(
                "-c", "import epsm; print(epsm._lib._name)", EPSM_LIBRARY=other
            )
        self.assertEqual(loaded.strip(), other)

    def test_it_runs_as_a_script(self):
        self.assertEqual(
            self.python("-m", "epsm", '"""Patterns' + " and", __file__), "0\n"
        )
