"""Each type of column is read as its rows, and replace gives the same type back."""

import ctypes
import errno
import random
import subprocess
import sys
import unittest

import epsm
import nanoarrow
import numpy
import pandas
import pyarrow as pa
from test_tables import Foreign, tuples_of

MEMBERS = epsm.Set(["an", "ox"])


def matches_of(rows):
    return [
        (row, *found)
        for row, text in enumerate(rows)
        for found in MEMBERS.find_all(text or "")
    ]


class Categories(unittest.TestCase):
    def cases(self):
        """Categories, codes, the rows, the new categories and the new rows."""
        pick = random.Random(1)
        for _ in range(60):
            words = ("".join(pick.choices(("an", "ox", "é"), k=3)) for _ in range(9))
            categories = list(dict.fromkeys(words))
            codes = pick.choices([None, *range(len(categories))], k=pick.randrange(40))
            new = [MEMBERS.replace(each, "-") for each in categories]
            rows, new_rows = (
                [None if code is None else values[code] for code in codes]
                for values in (categories, new)
            )
            yield categories, codes, rows, list(dict.fromkeys(new)), new_rows

    def test_pandas_keeps_the_order_and_the_unused(self):
        for categories, _, rows, new, new_rows in self.cases():
            for ordered in (False, True):
                array = pandas.Categorical(rows, categories, ordered)
                for kind in (lambda same: same, pandas.Series, pandas.Index):
                    column = kind(array)
                    replaced = MEMBERS.replace(column, "-")
                    self.assertIs(type(replaced), type(column))
                    self.assertEqual(list(replaced.dtype.categories), new)
                    self.assertEqual(replaced.dtype.ordered, ordered)
                    self.assertEqual(pa.array(replaced).to_pylist(), new_rows)
                    self.assertEqual(
                        tuples_of(MEMBERS.matches(column)), matches_of(rows)
                    )

    def test_categories_may_differ_only_after_a_nul(self):
        column = pandas.Categorical(["an", "ox"])
        self.assertEqual(list(MEMBERS.replace(column, ["\0a", "\0o"])), ["\0a", "\0o"])

    def test_a_categorical_may_have_no_categories(self):
        column = pandas.Series([None], dtype="category")
        self.assertEqual(MEMBERS.replace(column, "-").isna().tolist(), [True])
        self.assertEqual(len(MEMBERS.matches(column)), 0)

    def test_arrow_keeps_the_order_and_the_unused(self):
        for categories, codes, rows, new, new_rows in self.cases():
            array = pa.DictionaryArray.from_arrays(
                pa.array([0, *codes], pa.int8()), categories, ordered=True
            )[1:]
            chunks = pa.chunked_array([array[:5], array[:0], array[5:]])
            series = pandas.Series(chunks, dtype=pandas.ArrowDtype(array.type))
            for column in (array, chunks, series, nanoarrow.Array(chunks)):
                replaced = MEMBERS.replace(column, "-")
                replaced = pa.array(replaced) if column is series else replaced
                replaced.validate(full=True)
                self.assertEqual(replaced.type, array.type)
                self.assertEqual(replaced.to_pylist(), new_rows)
                for chunk in getattr(replaced, "chunks", [replaced]) if rows else ():
                    self.assertEqual(chunk.dictionary.to_pylist(), new)
                found = pa.table(MEMBERS.matches(column)).to_pydict()
                self.assertEqual(tuples_of(found), matches_of(rows))

    def test_chunks_may_have_dictionaries_of_their_own_with_nulls(self):
        rows = ["an", None, "ox", "b", "ban", "an", None, "oxan"]
        parts = (pa.array(rows[at : at + 3]) for at in range(0, len(rows), 3))
        column = pa.chunked_array(part.dictionary_encode("encode") for part in parts)
        self.assertEqual(
            MEMBERS.replace(column, "-").to_pylist(),
            [row and MEMBERS.replace(row, "-") for row in rows],
        )
        self.assertEqual(
            tuples_of(MEMBERS.matches(column).to_pydict()), matches_of(rows)
        )
        self.assertEqual(
            MEMBERS.replace(pa.chunked_array([], column.type), "-").type, column.type
        )

    def test_each_category_is_rewritten_once(self):
        array = pa.array(["ban", "ox"] * 50).dictionary_encode()
        for column in (
            array,
            pa.chunked_array([array[:9], array[9:]]),
            Foreign(array, "__arrow_c_array__"),
            array.to_pandas(),
        ):
            seen = []
            MEMBERS.replace(column, lambda match, seen=seen: seen.append(match) or "")
            self.assertEqual(seen, [(0, 1, 3), (1, 0, 2)])

    def test_matches_searches_each_value_once(self):
        # A search for each row, or for each chunk, would read a terabyte.
        values, rows = pa.array(["x" * 50_000_000 + "an"]), 20_000
        array = pa.DictionaryArray.from_arrays([0] * rows, values)
        for column in (
            pa.chunked_array(array[row : row + 1] for row in range(rows)),
            pa.RunEndEncodedArray.from_arrays([rows], values),
            array.to_pandas(),
        ):
            starts = numpy.asarray(MEMBERS.matches(column)["start"])
            self.assertEqual(starts.tolist(), [50_000_000] * rows)


class Pandas(unittest.TestCase):
    def test_the_arrays_of_a_series_are_columns(self):
        for dtype in (
            object,
            None,
            "string[python]",
            "string[pyarrow]",
            "category",
            pandas.ArrowDtype(pa.string()),
            pandas.SparseDtype(object),
        ):
            series = pandas.Series(["ban", None, "x"], dtype=dtype)
            for column in (series.unique(), series.values, series.array):
                self.assertEqual(list(column[MEMBERS.mask(column)]), ["ban"])
                self.assertEqual(
                    MEMBERS.contains(column).to_pylist(), [True, None, False]
                )
                self.assertEqual(tuples_of(MEMBERS.matches(column)), [(0, 0, 1, 3)])
                replaced = MEMBERS.replace(column, "-")
                self.assertIs(type(replaced), type(column))
                self.assertEqual(list(replaced[::2]), ["b-", "x"])
                self.assertTrue(pandas.isna(replaced[1]))

    def test_a_fixed_width_grows(self):
        series = pandas.Series([b"an", b"x"]).astype("S")
        for column in (series, series.array, series.values):
            self.assertEqual(
                list(MEMBERS.replace(column, b"longer")), [b"longer", b"x"]
            )


class NumPy(unittest.TestCase):
    def test_a_masked_array_stays_masked(self):
        dtypes = ["U", "S", object]
        dtypes += [numpy.dtypes.StringDType()] if numpy.__version__ >= "2" else []
        for dtype in dtypes:
            data = numpy.array([["ban", "ox"], ["x", "an"]], dtype)
            column = numpy.ma.array(data, mask=[[0, 1], [0, 0]], fill_value="?")
            replaced = MEMBERS.replace(column, "longer")
            self.assertEqual(replaced.dtype.kind, column.dtype.kind)
            self.assertEqual(replaced.fill_value, column.fill_value)
            self.assertEqual(replaced.mask.tolist(), column.mask.tolist())
            expected = numpy.array([["blonger", ""], ["x", "longer"]], dtype)
            self.assertEqual(replaced.data.tolist(), expected.tolist())
            self.assertEqual(MEMBERS.mask(column).tolist(), [[1, 0], [0, 1]])
            replaced[0, 0] = numpy.ma.masked
            self.assertEqual(column.count(), 3)

    def test_no_match_spans_two_byte_strings(self):
        column = numpy.array([b"xa", b"nx", b"ox"])
        self.assertEqual(
            MEMBERS.replace(column, b"longer").tolist(), [b"xa", b"nx", b"longer"]
        )
        for search in (MEMBERS.count, epsm.Pattern(b"an").find, MEMBERS.stream().feed):
            self.assertRaisesRegex(TypeError, "mask", search, column)
        self.assertEqual(MEMBERS.count(column[2:]), 1)
        self.assertEqual(MEMBERS.replace(column.view("S1"), b"-"), b"x-x-")

    def test_a_column_may_be_all_missing(self):
        for column in (
            numpy.full(2, numpy.nan),
            numpy.full(2, numpy.nan, object),
            numpy.array([None, pandas.NA]),
        ):
            self.assertEqual(MEMBERS.mask(column).tolist(), [False, False])
            self.assertEqual(len(MEMBERS.matches(column)), 0)
            self.assertEqual(pandas.isna(MEMBERS.replace(column, "-")).tolist(), [1, 1])
        self.assertRaises(TypeError, MEMBERS.mask, numpy.array([numpy.nan, 1]))
        self.assertEqual(MEMBERS.replace(numpy.zeros(1), b"-"), bytes(8))

    def test_nan_is_missing_without_pandas(self):
        script = """
import epsm, numpy
print(epsm.Pattern("an").mask(numpy.array([numpy.nan, None])).tolist())
"""
        printed = subprocess.check_output([sys.executable, "-c", script], text=True)
        self.assertEqual(printed, "[False, False]\n")


class Arrow(unittest.TestCase):
    def test_nanoarrow_in_several_chunks(self):
        column = nanoarrow.Array(pa.chunked_array([["ban", None], ["x"]]))
        self.assertEqual(MEMBERS.mask(column).to_pylist(), [True, None, False])
        self.assertEqual(MEMBERS.replace(column, "-").to_pylist(), ["b-", None, "x"])
        self.assertEqual(MEMBERS.matches(column).num_rows, 1)

    def test_replace_refuses_a_table(self):
        for table in (pa.table({"a": ["an"]}), pandas.DataFrame({"a": ["an"]})):
            self.assertRaisesRegex(TypeError, "select", MEMBERS.replace, table, "-")

    def test_views_of_more_than_2_gib(self):
        row = pa.array(["x" * (1 << 20) + "an"], pa.string_view())
        ends = pa.array(["ox", None], pa.string_view())
        replaced = MEMBERS.replace(pa.concat_arrays([row] * 2050 + [ends]), "-")
        self.assertEqual((replaced.type, len(replaced)), (pa.string_view(), 2052))
        self.assertEqual(replaced[-2:].to_pylist(), ["-", None])
        for at in (0, 1025, 1026, 2049):
            self.assertTrue(replaced[at].as_py() == "x" * (1 << 20) + "-")

    def test_a_stream_that_fails_says_why(self):
        for message, expected in (
            (b"the disk is full", ": the disk is full"),
            (None, ""),
        ):
            for search in (MEMBERS.mask, MEMBERS.matches, epsm.Set):
                with self.assertRaises(OSError) as caught:
                    search(FailingStream(message))
                self.assertEqual(
                    caught.exception.args,
                    (errno.EIO, f"the column's Arrow stream failed{expected}"),
                )
        with self.assertRaisesRegex(OSError, "the disk is full"):
            MEMBERS.replace(FailingStream(b"the disk is full"), "-")


class FailingStream:
    """An ArrowArrayStream of strings whose get_next fails."""

    NAME = b"arrow_array_stream"

    def __init__(self, message):
        pointer = ctypes.c_void_p
        getter = ctypes.CFUNCTYPE(ctypes.c_int, pointer, pointer)
        self.message = ctypes.c_char_p(message)
        self.functions = (
            getter(lambda _, schema: pa.string()._export_to_c(schema) or 0),
            getter(lambda *_: errno.EIO),
            ctypes.CFUNCTYPE(pointer, pointer)(
                lambda _: ctypes.cast(self.message, pointer).value
            ),
            ctypes.CFUNCTYPE(None, pointer)(
                lambda stream: (pointer * 5).from_address(stream).__setitem__(3, None)
            ),
        )
        self.stream = (pointer * 5)(*(ctypes.cast(f, pointer) for f in self.functions))

    def __arrow_c_stream__(self, requested_schema=None):
        signature = (
            ctypes.py_object,
            ctypes.c_void_p,
            ctypes.c_char_p,
            ctypes.c_void_p,
        )
        new = ctypes.PYFUNCTYPE(*signature)(("PyCapsule_New", ctypes.pythonapi))
        return new(ctypes.addressof(self.stream), self.NAME, None)
