"""A job of `english` on two workers beside spaCy on two processes, from a file to stored rows.

python -m benchmarks.jobs.against_spacy DATA PYTHON_WITH_SPACY
"""

import argparse
import lzma
import os
import subprocess
import tempfile
from pathlib import Path

from tabulate import tabulate

from benchmarks.english.against_spacy import ONE_THREAD
from benchmarks.jobs.scale import run
from benchmarks.timing import seconds_of

#: It stores each word's head, relation, tags and lemma in spaCy's own format.
SPACY = """
import sys, spacy
from spacy.tokens import DocBin

nlp = spacy.load("en_core_web_sm", exclude=["ner"])
docs = nlp.pipe(open(sys.argv[1]).read().splitlines(), n_process=2, batch_size=256)
DocBin(["HEAD", "DEP", "POS", "LEMMA", "MORPH"], docs=docs).to_disk(sys.argv[2])
"""


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with unlabelled/")
    options.add_argument("python", help="one that has spaCy and en_core_web_sm")
    arguments = options.parse_args()
    text = lzma.decompress((arguments.data / "unlabelled/earnings-calls.txt.xz").read_bytes())
    with tempfile.TemporaryDirectory() as scratch:
        (corpus := Path(scratch, "calls.txt")).write_bytes(text)
        command = [arguments.python, "-c", SPACY, corpus, Path(scratch, "calls.spacy")]
        theirs = seconds_of(
            lambda: subprocess.run(command, env=os.environ | ONE_THREAD, check=True)
        )
        ours = run(corpus, Path(scratch, "job"), "english").seconds
    n_words = len(text.split())
    rows = [[name, s, round(n_words / s)] for name, s in (("spaCy", theirs), ("TFLEX", ours))]
    print(tabulate(rows, ["", "seconds", "words a second"], "github", floatfmt=".1f", intfmt=","))


if __name__ == "__main__":
    main()
