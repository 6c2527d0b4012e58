"""Typed feature structures: a hierarchy of types, graphs over it, and their unifier.

Compiling, a lexicon and the engine all unify them, so they lie under all three. May import no
other room.
"""
