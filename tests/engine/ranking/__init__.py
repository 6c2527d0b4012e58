"""Tests of `engine/ranking/`."""
