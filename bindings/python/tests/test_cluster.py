"""search_files on a cluster of local processes, against one search of each whole file."""

import random
import tempfile
import unittest
from pathlib import Path

import epsm
from distributed import Client, LocalCluster
from epsm.cluster import search_files

TEXT = bytes(random.Random(1).choices(b"AT", k=2000))
CONTENTS = [TEXT, b"", b"A" * 1001, b"AT"]


class SearchFiles(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.paths = [Path(folder.name, str(number)) for number in range(len(CONTENTS))]
        for path, content in zip(cls.paths, CONTENTS):
            path.write_bytes(content)
        cluster = LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=folder.name,
        )
        cls.addClassCleanup(cluster.close)
        cls.client = Client(cluster)
        cls.addClassCleanup(cls.client.close)

    def check(self, pattern, block_size):
        found = search_files(self.client, pattern, self.paths, block_size)
        self.assertEqual(found, [pattern.offsets(content) for content in CONTENTS])
        self.assertTrue(any(found))

    def test_matches_across_block_edges(self):
        self.check(epsm.Pattern(b"AAA"), 100)
        self.check(epsm.Pattern.from_dna("AWWT", reverse=True), 333)

    def test_a_pattern_longer_than_a_block(self):
        self.check(epsm.Pattern(TEXT[150:500]), 100)

    def test_non_overlapping_matches(self):
        for length in (3, 150):
            flags = epsm.NON_OVERLAPPING | epsm.IGNORE_ASCII_CASE
            self.check(epsm.Pattern(b"a" * length, flags), 100)

    def test_mistakes_are_named(self):
        pattern = epsm.Pattern(b"A")
        self.assertRaises(ValueError, search_files, self.client, pattern, self.paths, 0)
        self.assertRaises(TypeError, search_files, self.client, pattern, "one.txt")
        with self.assertRaises(FileNotFoundError):
            search_files(self.client, pattern, [self.paths[0].with_name("absent")])
