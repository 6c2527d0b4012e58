"""Where an utterance's words stand in its text."""

import unicodedata

_PLAIN_MARKS = str.maketrans("\u2018\u2019\u201c\u201d\u2013", "''\"\"-")


cpdef list find_words(str text, list words):
    """Return each word's start and end in one flat list; None unless they are the text's own words.

    A tokenizer may have dropped punctuation and invisible characters, and plainer spellings may
    stand for the text's own.
    """
    cdef list offsets = []
    cdef Py_ssize_t start, end = 0, size = len(text)
    cdef str word
    for word in words:
        start = end + 1 if end < size and text[end] == " " else end
        if text.startswith(word, start):
            end = start + len(word)
        elif span := _find_word(text, word, start):
            start, end = span
        else:
            return None
        offsets.append(start)
        offsets.append(end)
    return None if end < size and any(map(str.isalnum, text[end:])) else offsets


cdef tuple _find_word(str text, str word, Py_ssize_t first):
    wanted = _plain(word)
    for start in range(first, len(text)):
        if text.startswith(word, start):
            return start, start + len(word)
        if _plain(text[start]) and (end := _end_of(wanted, text, start)):
            return start, end
        if text[start].isalnum():
            break
    return None


cdef _end_of(str wanted, str text, Py_ssize_t start):
    """Marks may come in any order, so only the length is sure until the end."""
    n_characters = 0
    for end in range(start + 1, len(text) + 1):
        n_characters += len(_plain(text[end - 1]))
        if n_characters >= len(wanted):
            return end if _plain(text[start:end]) == wanted else None
    return None


cdef str _plain(str text):
    decomposed = unicodedata.normalize("NFD", text.translate(_PLAIN_MARKS))
    return "".join([c for c in decomposed if unicodedata.category(c) != "Cf"])


def as_written(str text, list words):
    """The words in the text's own spelling, where a tokenizer has made them plainer."""
    if text.isascii() or not (offsets := find_words(text, words)):
        return words
    return [text[start:end] for start, end in zip(offsets[::2], offsets[1::2], strict=True)]
