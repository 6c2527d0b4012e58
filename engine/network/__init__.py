"""The network that reads an utterance before the chart does, and scores its words and their pairs.

It may import `core` and `input`.
"""
