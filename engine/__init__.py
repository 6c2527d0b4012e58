"""A compiled grammar and an utterance -> ranked analyses.

`parser.py` takes an utterance through the rooms: input, chart, ranking, output. `search/` runs
the chart's passes, and `listening/` does the same as `parser.py` for a recogniser's output.
May import the grammar, but no notation, no language and no file format.
"""
