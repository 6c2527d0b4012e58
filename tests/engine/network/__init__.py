"""Tests of the network that scores an utterance."""
