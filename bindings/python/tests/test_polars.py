"""Polars' categories and its oldest releases. CI runs this on those too, without pyarrow."""

import importlib.util
import unittest

import epsm
import polars

MEMBERS = epsm.Set(["an", "ox"])
ROWS = ["ban", None, "x", "box", "ban"]
ENUM = polars.Enum(["x", "box", "unused an", "ban"])
VERSION = tuple(map(int, polars.__version__.split(".")[:3]))
HAS_PYARROW = importlib.util.find_spec("pyarrow") is not None


class Polars(unittest.TestCase):
    def test_a_search_works_or_names_the_release_that_it_needs(self):
        for dtype in (polars.String, polars.Categorical, ENUM):
            column = polars.Series("name", ROWS, dtype)
            is_too_old = dtype != polars.String and VERSION < (1, 33, 1)
            for search in (MEMBERS.mask, MEMBERS.matches):
                if VERSION < (1, 3):
                    self.assertRaisesRegex(ImportError, r"1\.3 or", search, column)
                elif is_too_old and not HAS_PYARROW:
                    self.assertRaisesRegex(ImportError, r"1\.33\.1 or", search, column)
                elif search == MEMBERS.mask:
                    self.assertEqual(search(column).to_list(), [1, None, 0, 1, 1])
                else:
                    self.assertEqual(
                        search(column).rows(),
                        [(0, 0, 1, 3), (3, 1, 1, 3), (4, 0, 1, 3)],
                    )

    def test_categories_are_rewritten_once_and_an_enum_keeps_its_order(self):
        # Categoricals share their categories, so this one's must not be searched.
        other = polars.Series(["another"], dtype=polars.Categorical)
        for dtype, new_dtype, count in (
            (ENUM, polars.Enum(["x", "b-", "unused -"]), 3),
            (other.dtype, polars.String, 2),
        ):
            column, seen = polars.Series("name", ROWS, dtype), []
            if VERSION < (1, 3):
                self.assertRaisesRegex(
                    ImportError, r"1\.3 or", MEMBERS.replace, column, ""
                )
                continue
            replaced = MEMBERS.replace(
                column, lambda m, seen=seen: seen.append(m) or "-"
            )
            self.assertEqual((replaced.name, replaced.dtype), ("name", new_dtype))
            self.assertEqual(replaced.to_list(), ["b-", None, "x", "b-", "b-"])
            self.assertEqual(len(seen), count)
            for part, rows in ((column[:0], []), (column[1:2], [None])):
                replaced = MEMBERS.replace(part, "-")
                self.assertEqual(
                    (replaced.to_list(), replaced.dtype), (rows, new_dtype)
                )
