"""One pass of a new TRIPS parser, in a process of its own. Any release of TFLEX can run it."""

import gc
import json
import sys
from time import process_time

import tflex


def main() -> None:
    """Reads a checkout, WordNet's folder and texts. Writes the CPU seconds, and each result."""
    checkout, wordnet, texts = json.load(sys.stdin)
    parser = tflex.Parser(checkout, wordnet=wordnet)
    gc.collect()  # or the pass would pay for the garbage of loading
    started = process_time()
    results = [parser.parse(text) for text in texts]
    seconds = process_time() - started
    scores = [r.best.score if r.best and r.status == "complete" else None for r in results]
    json.dump([seconds, scores], sys.stdout)


if __name__ == "__main__":
    main()
