"""Corpora in a bucket, against a moto server on loopback."""

import pytest

import tflex
from tests.jobs.test_s3 import bucket  # noqa: F401
from tests.support.corpora import read
from tflex.storage.corpus.files import find_files

FILES = ["a.txt", "B.TXT", ".c.txt", "d/e.txt", "d/f.pdf", "d/g/h.txt", "d/.i/j.txt"]
FILES += ["job/driver.lock", "job/job.json", "job/words/k.txt"]


def test_globs_match_as_on_a_disk_and_pass_over_jobs(bucket, write, tmp_path):  # noqa: F811
    for name in FILES:
        bucket.put_object(Key=f"in/{name}", Body=write(f"in/{name}", "x").read_bytes())

    def names(root, pattern):
        return [found.name for found in find_files(f"{root}/in{pattern}", [])]

    for pattern in ("", "/*.txt", "/*", "/**", "/**/*.txt", "/*/*", "/.*", "/[ad]*", "/job/w*/*"):
        assert names("s3://calls", pattern) == names(tmp_path, pattern), pattern
    assert names("s3://calls", "/**/*.txt") == ["a.txt", "d/e.txt", "d/g/h.txt"]


def test_a_profile_is_read_by_its_own_relations(bucket):  # noqa: F811
    bucket.put_object(Key="p/relations", Body=b"item:\n  i-input :string\n  i-id :integer\n")
    bucket.put_object(Key="p/item", Body=b"It rained.@7\n")
    for name in ("p", "p/item"):
        assert read(f"s3://calls/{name}").of("id", "text") == [("7", "It rained.")]


def test_another_kind_of_url_is_refused_by_name():
    with pytest.raises(tflex.CorpusError, match="gs:// is not supported"):
        find_files("gs://bucket/corpus.csv", [])
