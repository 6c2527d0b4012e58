"""A lattice and a network's scores -> a packed forest, built with the likeliest steps first.

`chart.pyx` is the algorithm. May import `chart`, `network`, `input` and `core`.
"""
