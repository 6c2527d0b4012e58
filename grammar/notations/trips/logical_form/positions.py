"""Where words begin and end, as the original parser counts for `:START` and `:END`."""

from tflex.grammar.notation import Layout

#: The original cuts the text at these and at spaces, and then splits what lies between.
_MARKS = frozenset('.,:;?!*-+()[]$|_{}%@"\\/^~#&\u2013\u201c\u201d')


def boundaries(layout: Layout) -> list[int]:
    """The position before each word, and that after the last.

    A word reaches to the start of the next. The parts of a contraction are counted as if a space
    followed each, and so is the last word.

    >>> boundaries(Layout(["no", ",", "it", "'s", "here"], [0, 2, 2, 3, 4, 6, 6, 8, 9, 13], []))
    [0, 2, 4, 7, 9, 14]
    """
    words, starts, ends = layout.words, layout.offsets[::2], layout.offsets[1::2]
    found = starts[:1]
    for at in range(1, len(words)):
        is_joined = ends[at - 1] == starts[at] and _MARKS.isdisjoint(words[at - 1 : at + 1])
        found.append(found[-1] + len(words[at - 1]) + 1 if is_joined else starts[at])
    return [*found, ends[-1] + 1] if words else []
