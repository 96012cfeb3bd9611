"""Writes src/model/unicode/tables.rs from the Unicode Character Database.

usage: unicode_tables.py FOLDER

FOLDER holds the text files of the version below, as they are in Unicode's UCD.zip.
"""

import sys
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

VERSION = "16.0.0"
TABLES = Path(__file__).resolve().parent.parent / "src/model/unicode/tables.rs"

# Scripts.txt has the long name of each script, and ScriptExtensions.txt the short one.
UNSPACED_SCRIPTS = {
    "Han": "Hani",
    "Hiragana": "Hira",
    "Katakana": "Kana",
    "Thai": "Thai",
    "Lao": "Laoo",
    "Khmer": "Khmr",
    "Myanmar": "Mymr",
}
# The variation selectors and the keycap are word characters, but follow emoji and Han.
SELECTORS_AND_KEYCAP = {*range(0xFE00, 0xFE10), *range(0xE0100, 0xE01F0), 0x20E3}
# These letters belong to the character before them, as marks do: the half-width
# voiced sound marks of kana, and the vowel AM of Thai and Lao.
ATTACHED_LETTERS = {0xFF9E, 0xFF9F, 0x0E33, 0x0EB3}


def records(path: Path) -> Iterator[tuple[range, list[str]]]:
    """The code points of each line of a file, and its other fields."""
    text = path.read_text("utf-8")
    if text.startswith("#") and f"-{VERSION}.txt" not in text.partition("\n")[0]:
        sys.exit(f"{path} is not of Unicode {VERSION}")
    for line in text.splitlines():
        points, *fields = (field.strip() for field in line.partition("#")[0].split(";"))
        if fields:
            first, _, last = points.partition("..")
            yield range(int(first, 16), int(last or first, 16) + 1), fields


def having(path: Path, values: set[str]) -> set[int]:
    return {
        point
        for points, fields in records(path)
        if fields[0] in values
        for point in points
    }


def unspaced_characters(folder: Path) -> set[int]:
    """Those whose Script_Extensions have a script without spaces, and not Latin."""
    unspaced = having(folder / "Scripts.txt", set(UNSPACED_SCRIPTS))
    # A character that this file does not list has only its Script.
    for points, fields in records(folder / "ScriptExtensions.txt"):
        scripts = set(fields[0].split())
        if "Latn" in scripts or scripts.isdisjoint(UNSPACED_SCRIPTS.values()):
            unspaced.difference_update(points)
        else:
            unspaced.update(points)
    return unspaced


def width(point: int) -> int:
    return len(chr(point).encode())


def case_classes(folder: Path) -> dict[int, list[int]]:
    """The other spellings of each folded character, which is the shortest of its class."""
    by_target = defaultdict(list)
    for points, (status, target, *_) in records(folder / "CaseFolding.txt"):
        if status in "CS":
            by_target[int(target, 16)].append(points[0])
    classes = {}
    for target_point, others in by_target.items():
        folded, *rest = sorted([target_point, *others], key=width)
        classes[folded] = rest
    return classes


def irregular_variants(folder: Path, classes: dict[int, list[int]]) -> list[int]:
    """Those of another length, and the variants that would add more than a bit to those of case."""
    plain_cases = {
        points[0]: {int(mapped, 16) for mapped in fields[11:13] if mapped}
        for points, fields in records(folder / "UnicodeData.txt")
    }
    irregular = []
    for folded, others in classes.items():
        case_bits = 0
        for other in sorted(others, key=lambda other: other not in plain_cases[folded]):
            is_near = (
                other in plain_cases[folded]
                or ((other ^ folded) & ~case_bits).bit_count() <= 1
            )
            if is_near and width(other) == width(folded):
                case_bits |= other ^ folded
            else:
                irregular.append(other)
    return sorted(irregular)


def fold_runs(classes: dict[int, list[int]]) -> list[list[int]]:
    runs: list[list[int]] = []
    for point, folded in sorted(
        (other, folded) for folded, others in classes.items() for other in others
    ):
        if runs:
            first, last, step, first_folded = runs[-1]
            gap = point - last
            if folded - point == first_folded - first and (
                gap == step or (first == last and gap == 2)
            ):
                runs[-1] = [first, point, gap, first_folded]
                continue
        runs.append([point, point, 1, folded])
    return runs


def ranges(points: set[int]) -> list[str]:
    firsts = sorted(point for point in points if point - 1 not in points)
    lasts = sorted(point for point in points if point + 1 not in points)
    return [
        f"(0x{first:X}, 0x{last:X})" for first, last in zip(firsts, lasts, strict=True)
    ]


def table(comment: str, name: str, item_type: str, items: Iterable[str]) -> str:
    # Spaces within an item are hidden, so that lines break only between items.
    joined = " ".join(item.replace(" ", "_") + "," for item in items)
    body = textwrap.fill(
        joined, 110, initial_indent="    ", subsequent_indent="    "
    ).replace("_", " ")
    return f"\n/// {comment}\n#[rustfmt::skip]\npub(super) const {name}: &[{item_type}] = &[\n{body}\n];\n"


def main(folder: Path) -> None:
    categories = folder / "extracted/DerivedGeneralCategory.txt"
    marks = having(categories, {"Mn", "Mc", "Me"})
    words = marks | having(categories, {"Nd", "Pc"})
    words |= having(folder / "DerivedCoreProperties.txt", {"Alphabetic"})
    words |= having(folder / "PropList.txt", {"Join_Control"})
    unspaced = unspaced_characters(folder) | SELECTORS_AND_KEYCAP
    classes = case_classes(folder)
    runs = (
        f"(0x{first:X}, 0x{last:X}, {step}, 0x{to:X})"
        for first, last, step, to in fold_runs(classes)
    )
    irregular = (f"'\\u{{{point:X}}}'" for point in irregular_variants(folder, classes))
    parts = [
        f"//! Unicode {VERSION}. `scripts/unicode_tables.py` generates this file, so do not edit it.\n",
        table(
            "Runs of characters that fold to others: the first, the last, the step, and what the first folds to.",
            "FOLDS",
            "(u32, u32, u32, u32)",
            runs,
        ),
        table(
            "The irregular variants among those.",
            "IRREGULAR_VARIANTS",
            "char",
            irregular,
        ),
        table(
            "The first and the last of each range of word characters.",
            "WORD",
            "(u32, u32)",
            ranges(words),
        ),
        table(
            "The same for marks, and the letters that belong to the character before them.",
            "MARK",
            "(u32, u32)",
            ranges(marks | ATTACHED_LETTERS),
        ),
        table(
            "The same for the scripts that put no space between words, the variation selectors and the keycap.",
            "UNSPACED",
            "(u32, u32)",
            ranges(unspaced),
        ),
    ]
    TABLES.write_text("".join(parts), "utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
