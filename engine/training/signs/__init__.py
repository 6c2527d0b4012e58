"""Training a model for a grammar of signs, on gold derivations.

`examples.py` makes an example of a parsed item, and `trainer.py` a model of all examples.
"""
