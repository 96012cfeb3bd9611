"""replace and matches on columns, against those of each row, and the GIL."""

import random
import sys
import threading
import unittest

import epsm
import numpy
import pandas
import polars
import pyarrow as pa
import pyarrow.compute as pc

PICK = random.Random(1)
ROWS = [
    None if PICK.random() < 0.1 else "".join(PICK.choices("abné", k=PICK.randrange(40)))
    for _ in range(20_000)
]
MEMBERS = epsm.Set(["an", "éa", "ann"])
NEW = ["", "ü", "long"]
REPLACED = [row and MEMBERS.replace(row, NEW) for row in ROWS]
MATCHES = [
    (row, *found)
    for row, text in enumerate(ROWS)
    for found in MEMBERS.find_all(text or "")
]


class Foreign:
    """A column of some other library."""

    def __init__(self, column, method):
        setattr(self, method, getattr(column, method))


def tuples_of(table):
    return list(zip(*(list(table[name]) for name in ("row", "index", "start", "end"))))


class Columns(unittest.TestCase):
    def test_pyarrow_in_each_layout(self):
        plain = pa.array([None, *ROWS])
        for column in (
            plain,
            plain.cast(pa.large_string()),
            pa.array([None, *ROWS], pa.string_view()),
            plain.dictionary_encode(),
            pc.run_end_encode(plain),
        ):
            for each in (column[1:], pa.chunked_array([column[1:9], column[9:]])):
                replaced = MEMBERS.replace(each, NEW)
                replaced.validate(full=True)
                self.assertEqual(replaced.to_pylist(), REPLACED)
                self.assertEqual(tuples_of(MEMBERS.matches(each).to_pydict()), MATCHES)
        self.assertEqual(MEMBERS.replace(plain, "").type, pa.string())
        self.assertEqual(MEMBERS.matches(plain[:0]).num_rows, 0)

    def test_binary_counts_bytes(self):
        for kind in (pa.binary(), pa.binary(4)):
            column = pa.array(["éan".encode()], kind)
            self.assertEqual(
                tuples_of(MEMBERS.matches(column).to_pydict()),
                [(0, 1, 0, 3), (0, 0, 2, 4)],
            )
            self.assertEqual(MEMBERS.replace(column, b"\xff").to_pylist(), [b"\xffn"])

    def test_polars(self):
        for dtype in (polars.String, polars.Categorical):
            column = polars.Series("name", ROWS, dtype)
            replaced = MEMBERS.replace(column, NEW)
            self.assertEqual((replaced.name, replaced.to_list()), ("name", REPLACED))
            self.assertEqual(MEMBERS.matches(column).rows(), MATCHES)
        found = polars.col("name").map_batches(
            MEMBERS.mask, polars.Boolean, is_elementwise=True
        )
        self.assertEqual(
            polars.DataFrame({"name": ["an", "b"]}).filter(found).height, 1
        )

    def test_pandas_keeps_the_index_and_the_dtype(self):
        for dtype in (
            object,
            "string[python]",
            "string[pyarrow]",
            pandas.ArrowDtype(pa.string()),
            "category",
        ):
            column = pandas.Series(ROWS, range(7, 7 + len(ROWS)), dtype, "name")
            expected = pandas.Series(REPLACED, column.index, dtype, "name")
            self.assertTrue(MEMBERS.replace(column, NEW).equals(expected), dtype)
            self.assertEqual(tuples_of(MEMBERS.matches(column)), MATCHES)
        self.assertEqual(list(MEMBERS.replace(pandas.Index(["ban"]), "-")), ["b-"])

    def test_numpy(self):
        for dtype in (object, "U"):
            column = numpy.array([["ban", "b"]], dtype)
            self.assertEqual(MEMBERS.mask(column).tolist(), [[True, False]])
            self.assertEqual(
                MEMBERS.replace(column, "longer").tolist(), [["blonger", "b"]]
            )
            self.assertEqual(MEMBERS.matches(column).tolist(), [(0, 0, 1, 3)])
        self.assertRaises(TypeError, MEMBERS.mask, numpy.arange(3))

    def test_any_arrow_object(self):
        for column in (
            Foreign(pa.array(ROWS), "__arrow_c_array__"),
            Foreign(pa.chunked_array([ROWS]), "__arrow_c_stream__"),
        ):
            self.assertEqual(MEMBERS.mask(column), MEMBERS.mask(pa.array(ROWS)))
            self.assertEqual(MEMBERS.replace(column, NEW).to_pylist(), REPLACED)
            self.assertEqual(MEMBERS.matches(column).num_rows, len(MATCHES))

    def test_a_function_and_a_pattern_replace_in_rows(self):
        column = pa.array(["éaaa", None])
        self.assertEqual(
            epsm.Pattern("aa")
            .replace(column, lambda match: str(match.start))
            .to_pylist(),
            ["é1a", None],
        )

    def test_strings_stay_strings(self):
        column = pa.array(["é"])
        self.assertRaisesRegex(
            ValueError, "part of", epsm.Set([b"\xc3"]).replace, column, ""
        )
        self.assertRaisesRegex(
            ValueError, "surrogate", epsm.Set(["é"]).replace, column, "\ud800"
        )
        self.assertRaises(TypeError, epsm.Set(["é"]).replace, column, b"\xff")


class Gil(unittest.TestCase):
    def lets_another_thread_run(self, search):
        """With so long an interval, the thread runs only if the search gives up the GIL."""
        ran, gate, interval = [], threading.Lock(), sys.getswitchinterval()
        gate.acquire()
        thread = threading.Thread(target=lambda: ran.append(gate.acquire()))
        thread.start()
        sys.setswitchinterval(1000)
        try:
            gate.release()
            return any(search() and ran for _ in range(300))
        finally:
            sys.setswitchinterval(interval)
            thread.join()

    def test_it_is_released_by_the_bytes(self):
        native, rows = epsm.Pattern("needle")._native, ["x" * 100_000] * 200
        array, chunked = (
            pa.array(rows).__arrow_c_array__(),
            pa.chunked_array([[row] for row in rows]),
        )
        streams = [chunked.__arrow_c_stream__() for _ in range(300)]
        for source in (lambda: array, streams.pop, lambda: rows):
            self.assertTrue(
                self.lets_another_thread_run(
                    lambda source=source: native.mark_rows(source())
                )
            )
        small = pa.array(["x"] * 3000).__arrow_c_array__()
        self.assertFalse(self.lets_another_thread_run(lambda: native.mark_rows(small)))
