"""Typed feature structures, whose unifier is in `grammar/typed/`."""
