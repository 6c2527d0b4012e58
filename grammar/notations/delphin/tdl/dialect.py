"""ACE's reader allows more than TDL does. This rewrites such text, line for line, for PyDelphin."""

import re
from collections.abc import Iterator

#: PyDelphin's names cannot have these, so characters of a private plane stand in for them.
_ODD = "!\"#$%'(),./:=^|"
_HIDDEN = {ord(character): 0xF0000 + ord(character) for character in _ODD}
_SHOWN = {hidden: own for own, hidden in _HIDDEN.items()}

_PIECE = re.compile(
    r'''(?P<blank>\s+|;.*)|(?P<comment>\#\|)|(?P<documentation>"""(?s:\\.|.)*?""")
    |(?P<string>"(?s:[^"\\]|\\.)*")|(?P<regex>\^(?:[^$\\\n]|\\.)*\$)
    |(?P<affix>%(?:\s*\(.*|(?:prefix|suffix)(?:\s*\((?:[^()\\]|\\.)*\))*))
    |(?P<mark>:(?:begin|end|type|instance|config|status|include)\b|:[=<+]|<!|!>|[][<>&,.])
    |(?P<name>(?:(?!:[=<+]|!>|\#\|)[^][\s<>&,.;"])+)|(?P<stray>.)''',
    re.VERBOSE,
)
#: What a definition opens with may even have dots, as in `a.m._n1 :=`.
_DEFINED = re.compile(r"(?P<name>(?:(?!\#\|)[^\s;:%])(?:(?!:[=<+])[^\s;])*)(?=\s*:[=<+])")
_COMMENT_MARK = re.compile(r"#\||\|#")
_OPENING, _CLOSING = ("[", "<", "<!"), ("]", ">", "!>")


def standardized(text: str, top: str) -> str:
    r"""`top` is the name of the top type.

    >>> standardized('a := b & "old note" [ F \'c, ].', "*top*")
    'a := b & [ ] & [ F "c" ].'
    """
    pieces, written, depth = list(_pieces(text)), [], 0
    for at, (kind, own, space) in enumerate(pieces):
        before = pieces[at - 1][1] if at else ""
        after = pieces[at + 1][1] if at + 1 < len(pieces) else ""
        breaks = "\n" * own.count("\n")
        depth = max(0, depth + (own in _OPENING) - (own in _CLOSING))
        if kind == "string" and not depth and before == "&":
            own = ("[ ] &" if after == "[" else "[ ]") + breaks
        elif kind == "string":
            own = re.sub(r"\s*\n\s*", " ", own) + breaks
        elif kind == "name" and own.startswith("'") and after not in (":=", ":<", ":+"):
            own = f'"{own[1:]}"'
        elif kind == "name":
            tag = "#" if own.startswith("#") else ""
            own = tag + own.removeprefix(tag).translate(_HIDDEN)
        elif own == "," and (before == "[" or after in ("]", ",")):
            own = ""
        elif own in (":=", ":<") and (after == "[" or after.startswith("#")):
            own = f":= {top} &"
        elif own == ":+" and after == ".":  # it had only documentation
            own = ":+ [ ]"
        written += [space, own]
    return "".join(written)


def as_written(name: str) -> str:
    return name if name.isascii() else name.translate(_SHOWN)


def _pieces(text: str) -> Iterator[tuple[str, str, str]]:
    """Each one's kind, its text, and the space before it, where comments have left their lines."""
    at, space, depth, may_define = 0, "", 0, True
    while piece := (may_define and _DEFINED.match(text, at)) or _PIECE.match(text, at):
        kind, at = piece.lastgroup or "", piece.end()
        if kind == "comment":
            at = _comment_end(text, at)
        if at < 0:
            yield kind, text[piece.start() :], space  # PyDelphin says that it has no end
            return
        if kind in ("blank", "comment", "documentation"):
            space += "\n" * text.count("\n", piece.start(), at) or ("" if space else " ")
        else:
            yield kind, piece[0], space
            depth += (piece[0] in _OPENING) - (piece[0] in _CLOSING)
            space, may_define = "", not depth and (piece[0] == "." or kind == "affix")


def _comment_end(text: str, start: int) -> int:
    """Comments may be nested. It is -1 if there is no end."""
    depth = 1
    for mark in _COMMENT_MARK.finditer(text, start):
        depth += 1 if mark[0] == "#|" else -1
        if not depth:
            return mark.end()
    return -1
