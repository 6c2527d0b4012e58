"""Two parsers in tandem (Kasper and Krieger 1996): semantics on a second thread, beside the chart.

May import `chart` and `core`. A formalism takes part through `core.histories.Rebuilder`.
"""
