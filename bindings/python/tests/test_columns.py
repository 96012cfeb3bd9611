"""contains and mask, against a search of each row in Python."""

import random
import subprocess
import sys
import unittest

import epsm
import pandas
import polars
import pyarrow as pa
import pyarrow.compute as pc

PICK = random.Random(1)
ROWS = [
    None if PICK.random() < 0.1 else "".join(PICK.choices("abné", k=PICK.randrange(20)))
    for _ in range(3000)
]
EXPECTED = [row if row is None else "an" in row for row in ROWS]
PATTERN = epsm.Pattern(b"an")


class Contains(unittest.TestCase):
    def test_the_four_layouts_sliced_and_chunked(self):
        for kind in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary()):
            column = pa.array(ROWS, kind)
            for start, end in ((0, 3000), (3, 2001), (8, 17), (13, 14), (5, 5)):
                found = PATTERN.contains(column[start:end])
                found.validate(full=True)
                self.assertIsInstance(found, pa.BooleanArray)
                self.assertEqual(found.to_pylist(), EXPECTED[start:end])
            found = PATTERN.contains(
                pa.chunked_array([column[:7], column[:0], column[7:]])
            )
            self.assertIsInstance(found, pa.ChunkedArray)
            self.assertEqual(found.to_pylist(), EXPECTED)
            self.assertEqual(
                PATTERN.contains(pa.chunked_array([], kind)).to_pylist(), []
            )
            self.assertEqual(
                PATTERN.contains(pa.array([""], kind)).to_pylist(), [False]
            )

    def test_a_column_is_not_copied(self):
        column, pool = pa.array(["x" * 1000, None] * 5000)[1:], pa.default_memory_pool()
        before = pool.total_bytes_allocated()
        self.assertEqual(PATTERN.contains(column).null_count, 5000)
        self.assertLess(pool.total_bytes_allocated() - before, 50_000)

    def test_other_layouts_and_libraries(self):
        column = pa.array(ROWS)
        for other in (
            pa.array(ROWS, pa.string_view()),
            pa.array(ROWS, pa.binary_view()),
            column.dictionary_encode(),
            pc.run_end_encode(column),
            polars.Series(ROWS),
            polars.Series(ROWS, dtype=polars.Categorical),
            pandas.Series(ROWS, dtype=object),
            pandas.Series(ROWS, dtype="string[pyarrow]"),
            pandas.Series(ROWS, dtype="category"),
        ):
            self.assertEqual(PATTERN.contains(other[5:]).to_pylist(), EXPECTED[5:])
        fixed = pa.array([b"ban", b"xxa", b"nxx"], pa.binary(3))
        self.assertEqual(PATTERN.contains(fixed).to_pylist(), [True, False, False])
        self.assertEqual(PATTERN.contains(pa.nulls(2)).to_pylist(), [None, None])

    def test_anything_else_is_told_how_to_become_a_column(self):
        for wrong in (
            pa.array([1]),
            pa.chunked_array([], pa.int8()),
            pandas.Series([1]),
            pandas.Series([1], dtype=object),
            pandas.Series([1], dtype="category"),
            polars.Series([1]),
            pa.array([1]).dictionary_encode(),
        ):
            self.assertRaisesRegex(TypeError, "cast", PATTERN.contains, wrong)
        for wrong in (
            "an",
            ["an"],
            pa.table({"a": ["an"]}),
            polars.DataFrame({"a": ["an"]}),
        ):
            self.assertRaisesRegex(TypeError, "pyarrow.array", PATTERN.contains, wrong)

    def test_a_slice_of_fixed_size_binary(self):
        fixed = pa.array([b"ban", None, b"xxa", b"nan"], pa.binary(3))
        self.assertEqual(PATTERN.contains(fixed[1:]).to_pylist(), [None, False, True])

    def test_runs_are_not_decoded(self):
        rows, pool = 2_200_000, pa.default_memory_pool()
        values = pa.array(["x" * 998 + "an", None, "x"])
        column = pa.RunEndEncodedArray.from_arrays([rows - 5, rows - 2, rows], values)
        before = pool.total_bytes_allocated()
        found = PATTERN.contains(column[3:-1])
        self.assertLess(pool.total_bytes_allocated() - before, 1_000_000)
        self.assertEqual(found.true_count, rows - 8)
        self.assertEqual(found[-5:].to_pylist(), [True, None, None, None, False])

    def test_a_dictionary_that_chunks_share_is_searched_once(self):
        # The column is searched where it lies, so a search for each of these chunks
        # would read a terabyte.
        values = pa.array(["x" * 100_000_000, "an", None], pa.large_string())
        column = pa.DictionaryArray.from_arrays([0, 1, 2, None] * 2500, values)
        chunks = pa.chunked_array(column[row : row + 1] for row in range(len(column)))
        self.assertEqual(
            PATTERN.contains(chunks).to_pylist(), [False, True, None, None] * 2500
        )

    def test_chunks_may_have_dictionaries_of_their_own(self):
        column = pa.array(ROWS)
        parts = (column[row : row + 7].dictionary_encode() for row in range(0, 3000, 7))
        self.assertEqual(
            PATTERN.contains(pa.chunked_array(parts)).to_pylist(), EXPECTED
        )

    def test_a_set_finds_any_member(self):
        members = epsm.Set(["bnb", "éa", epsm.Pattern.from_hex("61 61 6?")])
        expected = [row and members.find(row.encode()) is not None for row in ROWS]
        expected = [False if found == "" else found for found in expected]
        for column in (
            pa.array(ROWS),
            polars.Series(ROWS),
            pandas.Series(ROWS, dtype=object),
        ):
            self.assertEqual(members.contains(column).to_pylist(), expected)


class Mask(unittest.TestCase):
    def test_it_filters_a_sorted_pandas_frame(self):
        for dtype in (
            object,
            "string[python]",
            "string[pyarrow]",
            "category",
            pandas.ArrowDtype(pa.string()),
        ):
            frame = pandas.DataFrame({"fruit": pandas.Series(ROWS, dtype=dtype)})
            frame = frame.sort_values("fruit")[::2]
            mask = PATTERN.mask(frame.fruit)
            self.assertEqual((mask.dtype, mask.name), (bool, "fruit"))
            expected = [row for row in frame.index if EXPECTED[row]]
            self.assertEqual(list(frame[mask].index), expected)
        self.assertEqual(
            PATTERN.mask(pandas.Index(["an", "x"])).tolist(), [True, False]
        )

    def test_it_filters_polars_and_pyarrow(self):
        series = polars.Series("fruit", ROWS)
        for column in (
            series,
            series.sort(),
            series.cast(polars.Categorical),
            polars.concat([series[:3], series[3:1001], series[1001:]]),
        ):
            mask = PATTERN.mask(column)
            expected = column.cast(polars.String).str.contains("an")
            self.assertEqual((mask.name, mask.to_list()), ("fruit", expected.to_list()))
        self.assertEqual(PATTERN.mask(series.cast(polars.Binary)).to_list(), EXPECTED)
        self.assertEqual(PATTERN.mask(series[:0]).dtype, polars.Boolean)
        self.assertEqual(PATTERN.mask(polars.Series([None])).to_list(), [None])
        column = pa.array(["pea", None, "mango"])
        self.assertEqual(column.filter(PATTERN.mask(column)).to_pylist(), ["mango"])

    def test_polars_and_pandas_need_no_pyarrow(self):
        script = """
import sys
sys.modules["pyarrow"] = None
import epsm, pandas, polars
for library in (pandas, polars):
    print(epsm.Pattern("an").mask(library.Series(["mango", "pea"])).to_list())
"""
        printed = subprocess.check_output([sys.executable, "-c", script], text=True)
        self.assertEqual(printed, "[True, False]\n" * 2)

    def test_polars_objects_are_refused(self):
        column = polars.Series(["mango", "pea"], dtype=polars.Object)
        for search in (PATTERN.mask, PATTERN.contains):
            self.assertRaisesRegex(TypeError, "Object", search, column)

    def test_pandas_values_that_are_no_strings_are_missing(self):
        nan = float("nan")
        for column, expected in (
            (pandas.Series([b"x\0an", b"x"]).astype("S"), [True, False]),
            (pandas.Series([nan, nan]), [None, None]),
            (pandas.Series([nan], dtype="category"), [None]),
            (
                pandas.Series(["an", 7, b"ban", pandas.NA, "x"]),
                [True, None, True, None, False],
            ),
            (pandas.Series(["an", 7], dtype="category"), [True, None]),
            (pandas.Series(["\udc80an"], dtype=object), [True]),
            (pandas.Series([], dtype=float), []),
            (
                pandas.Series(["x" * 999 + "an", "x"] * 99, dtype=object),
                [True, False] * 99,
            ),
        ):
            self.assertEqual(PATTERN.contains(column).to_pylist(), expected)
            self.assertEqual(PATTERN.mask(column).tolist(), [bool(e) for e in expected])
