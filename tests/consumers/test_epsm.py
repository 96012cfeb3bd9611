"""The Python example, against an installed library."""

import mmap
import tempfile
import tracemalloc
import unittest
from unittest import mock

import epsm


class Example(unittest.TestCase):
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
