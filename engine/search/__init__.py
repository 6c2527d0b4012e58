"""One utterance from start to end: the chart's passes, then the best analyses or else fragments.

`base.pyx` has what all searches share. May import the rooms that an utterance passes through.
"""
