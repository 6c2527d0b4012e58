"""Words as the language model sees them. A change here needs a new version of its format."""

import re

_CLITIC = r"(?:n't|'(?:s|re|ve|d|ll|m))\b"
_WORD = re.compile(
    rf"{_CLITIC}|\d[\d.,:]*|[^\W\d_]+?(?=n't\b)|[^\W\d_]+(?:(?!{_CLITIC})'[^\W\d_]+)*"
)
#: The first two rows of the vocabulary.
BOUNDARY, UNKNOWN = 0, 1


def spoken_words(text: str) -> list[str]:
    """Without marks, as a recogniser has them; clitics apart, as treebanks do. Case is kept.

    >>> spoken_words("Well, O'Neil's part-time son can't pay $1,500.")
    ['Well', "O'Neil", "'s", 'part', 'time', 'son', 'ca', "n't", 'pay', '0']
    """
    words = _WORD.findall(text.replace("\u2019", "'"))
    return ["0" if word[0].isdigit() else word for word in words]
