"""The longer examples in docs/python.md do what they say."""

import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PAGE = Path(__file__).parents[3] / "docs" / "python.md"


class Examples(unittest.TestCase):
    def test_each_result_in_a_comment_is_right(self):
        blocks = re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
        for word in ("closest_barcode", "secrets.redact", "initializer", "Set.load"):
            (block,) = (block for block in blocks if word in block)
            script, checks = re.subn(
                r"(?m)^( *)(?:\w+ = )?(.*\S)  +# (.*)$", r"\1assert \2 == \3", block
            )
            self.assertGreater(checks, 0)
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "example.py")
                path.write_text(f"import epsm\n{script}", "utf-8")
                subprocess.check_call([sys.executable, path], cwd=folder)
