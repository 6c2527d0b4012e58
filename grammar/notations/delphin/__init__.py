"""DELPH-IN's typed grammars, in TDL, with the settings and the behaviour of ACE.

`compiler.py` turns what `tdl/` reads into arrays, and `grammar.py` opens them. A text goes through
`tokenizer.py`, `tagger.py` and `mapping.py` to `lexicon.py`; a sign through `mrs_reader.py`.
"""
