"""The grammar engineer's tools: what reads finished jobs and examines grammars."""
