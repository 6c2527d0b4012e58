"""TDL as ACE reads it: from text to definitions, and from those to types and root conditions."""
