"""Pattern.contains, against a search of each row in Python."""

import random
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

    def test_other_columns_are_converted(self):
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
        ):
            self.assertRaisesRegex(TypeError, "cast", PATTERN.contains, wrong)
        for wrong in (
            "an",
            ["an"],
            pa.table({"a": ["an"]}),
            polars.DataFrame({"a": ["an"]}),
        ):
            self.assertRaisesRegex(TypeError, "pyarrow.array", PATTERN.contains, wrong)
