"""Typed grammars, beside ACE and gold profiles."""
