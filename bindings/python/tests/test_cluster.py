"""search_files on a cluster of local processes, against one search of each whole file."""

import gzip
import io
import os
import random
import tempfile
import unittest
import zipfile
from pathlib import Path

import epsm
from distributed import Client, LocalCluster
from epsm._blocks import File
from epsm.cluster import search_files

TEXT = bytes(random.Random(1).choices(b"AT", k=2000))
CONTENTS = [TEXT, b"", b"A" * 1001, b"AT"]


def register_arrow_file_system():
    """Local files by way of pyarrow, as fsspec reads HDFS."""
    import fsspec
    import pyarrow.fs
    from fsspec.implementations.arrow import ArrowFSWrapper

    class ArrowLocal(ArrowFSWrapper):
        def __init__(self):
            super().__init__(pyarrow.fs.LocalFileSystem())

    fsspec.register_implementation("arrowlocal", ArrowLocal)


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

    def test_unicode_case_and_delimiters(self):
        self.check(epsm.Pattern("ata", epsm.IGNORE_CASE | epsm.NON_OVERLAPPING), 7)
        members = epsm.Set(["AT", "TT"]).with_delimiters(before="A")
        found = search_files(self.client, members, self.paths[:1], 50)
        self.assertEqual(found, [list(members.find_all(TEXT))])

    def test_a_seek_may_return_nothing(self):
        class Remote(io.BytesIO):
            def seek(self, *arguments):
                super().seek(*arguments)

        opened = Remote(TEXT)
        self.assertEqual(File("sftp://host/text", True, {}).size_of(opened), len(TEXT))
        self.assertEqual(opened.read(), TEXT)

    def test_matches_across_block_edges(self):
        self.check(epsm.Pattern(b"AAA"), 100)
        self.check(epsm.Pattern.from_dna("AWWT", reverse=True), 333)

    def test_a_pattern_longer_than_a_block(self):
        self.check(epsm.Pattern(TEXT[150:500]), 100)

    def test_non_overlapping_matches(self):
        for length in (3, 150):
            flags = epsm.NON_OVERLAPPING | epsm.IGNORE_ASCII_CASE
            self.check(epsm.Pattern(b"a" * length, flags), 100)

    def test_mismatches(self):
        near = epsm.Pattern(b"AATTAATT", epsm.NON_OVERLAPPING).with_mismatches(1, [0])
        self.check(near, 100)

    def test_a_set_under_each_rule(self):
        words = self.write(
            "words", "".join(random.Random(1).choices("ATTé— ", k=700)).encode()
        )
        paths = [*self.paths, words]
        for flags in (0, epsm.NON_OVERLAPPING, epsm.PREFER_FIRST):
            for whole_words in (0, epsm.WHOLE_WORDS):
                members = epsm.Set(
                    ["AT", "T", "ATTA", "A" * 150, "TT"], flags | whole_words
                )
                expected = [list(members.find_all(path.read_bytes())) for path in paths]
                self.assertEqual(
                    search_files(self.client, members, paths, 97), expected
                )

    def write(self, name, content):
        path = self.paths[0].parent / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return path

    def offsets(self, wanted, path, *arguments):
        (found,) = search_files(self.client, epsm.Pattern(wanted), [path], *arguments)
        return list(found)

    def test_a_block_size_may_be_huge_a_float_or_a_string(self):
        for block_size in (1 << 40, 1e6, "64MB", "0.5 KiB"):
            self.check(epsm.Pattern(b"AAA"), block_size)
        for wrong in ("large", float("nan"), 0.5):
            self.assertRaisesRegex(
                ValueError, "block_size", self.offsets, b"A", "x", wrong
            )

    def test_many_files_keep_their_order(self):
        paths = [
            self.write(f"many/{number}", b"." * number + b"A") for number in range(70)
        ]
        found = search_files(self.client, epsm.Pattern(b"A"), iter(paths), 50)
        self.assertEqual([list(each) for each in found], [[n] for n in range(70)])
        self.assertEqual(search_files(self.client, epsm.Pattern(b"A"), []), [])

    def test_the_parent_of_a_link_is_that_of_its_target(self):
        self.write("a", b"A")
        target = self.write("real/inner/unused", b"").parent
        self.write("real/a", b"..A")
        link = self.paths[0].with_name("link")
        link.symlink_to(target)
        self.assertEqual(self.offsets(b"A", f"{link}/../a"), [2])
        self.assertEqual(self.offsets(b"A", f"{os.path.relpath(link)}/../a"), [2])

    @unittest.skipUnless(os.path.exists("/proc/self/status"), "needs /proc")
    def test_a_file_that_reports_no_size_is_read(self):
        self.assertEqual(self.offsets(b"Name:", "/proc/self/status", 3), [0])

    def test_a_compressed_file_gets_a_warning(self):
        path = self.write("text.gz", gzip.compress(TEXT))
        for block_size in (100, 10_000):
            with self.assertWarnsRegex(UserWarning, "text.gz looks like gzip"):
                self.offsets(b"AAAT", path, block_size)

    def test_urls(self):
        self.client.run(register_arrow_file_system)
        archive = self.paths[0].with_name("texts.zip")
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as members:
            members.writestr("text", TEXT)
        expected = list(epsm.Pattern(b"AAAT").offsets(TEXT))
        for url, options in (
            (self.paths[0].as_uri(), None),
            (f"zip://text::{archive.as_uri()}", None),
            ("zip://text", {"fo": str(archive)}),
            (f"simplecache::{self.paths[0]}", None),
            (f"arrowlocal://{self.paths[0]}", None),
        ):
            for block_size in (300, 10_000):
                self.assertEqual(
                    self.offsets(b"AAAT", url, block_size, options), expected
                )

    def test_a_relative_path_is_the_clients_in_a_chain_too(self):
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.write("here/text.txt", b".A").parent)
        self.write("here/named::so", b"..A")
        self.assertEqual(self.offsets(b"A", "simplecache::text.txt"), [1])
        self.assertEqual(self.offsets(b"A", "named::so"), [2])

    def test_mistakes_are_named(self):
        pattern = epsm.Pattern(b"A")
        self.assertRaises(ValueError, search_files, self.client, pattern, self.paths, 0)
        self.assertRaises(TypeError, search_files, self.client, pattern, "one.txt")
        with self.assertRaises(FileNotFoundError):
            search_files(self.client, pattern, [self.paths[0].with_name("absent")])
