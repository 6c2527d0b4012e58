"""Tests of `grammar/typed/`."""
