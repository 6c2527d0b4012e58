"""Compiled grammar + one word lattice + limits -> packed forest -> ranked analyses."""
