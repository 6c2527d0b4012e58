cdef new_tags(lemma, upos, feats)
cdef in_context(int at, str word, list tags, list heads, list relations)
