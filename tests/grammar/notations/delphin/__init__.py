"""Tests of `grammar/notations/delphin/`."""
