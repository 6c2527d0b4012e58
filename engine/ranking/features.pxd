# The ranking model's features, as hashes. They are part of the model format: a change here needs
# a new version of it.

from libc.stdint cimport uint32_t

from tflex.engine.chart.passes cimport NOTHING
from tflex.engine.core.tables cimport Label

cdef enum:
    MOST_DAUGHTERS = 8  # of a longer rule, the features see the last
    MOST_FEATURES = 40 * MOST_DAUGHTERS
    WEIGHT_STEPS = 32  # to one unit of score

cdef struct View:  # all that the features can see of a constituent
    uint32_t category
    uint32_t word, tag, kind, suffix, shape  # of its head
    uint32_t first, first_tag, last, last_tag
    uint32_t pause  # whether punctuation follows
    int before, after  # words on either side of its head

cdef struct Sequence:  # of daughters
    int earlier  # a sequence
    int last  # a view

cdef struct Use:  # of a rule
    Label label
    uint32_t category
    int head  # the rule's mark, or -1
    int daughters  # a sequence
    bint is_lexical

cdef struct Family:  # the daughters of a use that have words
    const View* views[MOST_DAUGHTERS]
    int places[MOST_DAUGHTERS]  # in the rule
    int size, head


cdef inline uint32_t mix(uint32_t first, uint32_t second) noexcept nogil:
    first = (first ^ second) * 0x9e3779b1U + 0x7f4a7c15U
    first ^= first >> 15
    first *= 0x85ebca6bU
    return first ^ first >> 13


cdef inline int size_of(const View* view) noexcept nogil:
    return view.before + 1 + view.after


cdef inline uint32_t bucket(int count) noexcept nogil:
    return count if count < 5 else 5 if count < 7 else 6 if count < 11 else 7 + (count > 16)


cdef inline void gather(
    const Use* use, const View* views, const Sequence* sequences, Family* family
) noexcept nogil:
    """From right to left. The head is the marked daughter, or else the last."""
    cdef int place = 0, at = use.daughters
    while at != NOTHING:
        place, at = place + 1, sequences[at].earlier
    family.size = family.head = 0
    at = use.daughters
    while at != NOTHING and family.size < MOST_DAUGHTERS:
        place -= 1
        if sequences[at].last != NOTHING:
            if place == use.head:
                family.head = family.size
            family.views[family.size] = &views[sequences[at].last]
            family.places[family.size] = place
            family.size += 1
        at = sequences[at].earlier


cdef inline View mother_of(const Use* use, const Family* family) noexcept nogil:
    cdef View mother = family.views[family.head][0]
    cdef const View* first = family.views[family.size - 1]
    cdef const View* last = family.views[0]
    cdef int at
    mother.category = use.category
    mother.first, mother.first_tag = first.first, first.first_tag
    mother.last, mother.last_tag, mother.pause = last.last, last.last_tag, last.pause
    for at in range(family.size):
        if at < family.head:
            mother.after += size_of(family.views[at])
        elif at > family.head:
            mother.before += size_of(family.views[at])
    if use.is_lexical:
        mother.tag = use.category
    return mother


cdef inline int features_of(
    const Use* use, const Family* family, const View* mother, const uint32_t* roles, uint32_t* out
) noexcept nogil:
    """Fills `out`, and gives their number."""
    cdef uint32_t rule = use.label.name, role
    cdef int at, other, between, count = 8
    out[0] = mix(1, rule)
    out[1] = mix(mix(2, rule), mother.word)
    if use.is_lexical:
        out[2] = mix(mix(3, use.category), mother.word)
        out[3] = mix(mix(4, use.category), mother.suffix)
        out[4] = mix(mix(5, use.category), mother.shape)
        out[5] = mix(mix(6, use.category), mother.first_tag)
        out[6] = mix(mix(7, use.category), mother.pause)
        return 7
    out[2] = mix(mix(8, rule), mother.kind)
    out[3] = mix(mix(9, rule), mother.tag)
    out[4] = mix(mix(10, rule), mother.first)
    out[5] = mix(mix(11, rule), bucket(size_of(mother)))
    out[6] = mix(mix(12, rule), mix(mother.last_tag, mother.pause))
    out[7] = mix(mix(13, rule), mix(mother.first_tag, mother.shape))
    for at in range(family.size):
        if at == family.head:
            continue
        between = 0
        for other in range(min(at, family.head) + 1, max(at, family.head)):
            between += size_of(family.views[other])
        role = roles[use.label.first_role + family.places[at]] if use.label.first_role else 0
        count += arc_features(
            mix(rule, family.places[at]), role, at < family.head, between,
            family.views[family.head], family.views[at], out + count,
        )
    return count


cdef inline int arc_features(
    uint32_t rule, uint32_t role, bint follows, int between, const View* head,
    const View* dependent, uint32_t* out,
) noexcept nogil:
    cdef const View* left = head if follows else dependent
    cdef const View* right = dependent if follows else head
    cdef uint32_t arc = mix(mix(role, dependent.category), follows)  # shared by many rules
    cdef uint32_t distance = bucket(left.after + between + right.before)
    cdef uint32_t reach = bucket(between + (head.after if follows else head.before))
    cdef uint32_t opened = mix(arc, dependent.first)  # by a preposition, for one
    cdef uint32_t tags = mix(head.tag, dependent.tag)
    out[0] = mix(mix(20, rule), distance)
    out[1] = mix(mix(21, rule), bucket(size_of(dependent)))
    out[2] = mix(mix(22, rule), dependent.word)
    out[3] = mix(mix(23, rule), dependent.first)
    out[4] = mix(mix(24, rule), tags)
    out[5] = mix(mix(25, rule), left.last)
    out[6] = mix(mix(26, rule), right.first)
    out[7] = mix(mix(27, rule), mix(reach, left.pause))
    out[8] = mix(mix(28, arc), mix(head.word, dependent.word))
    out[9] = mix(mix(29, arc), mix(head.word, dependent.tag))
    out[10] = mix(mix(30, arc), mix(head.tag, dependent.word))
    out[11] = mix(mix(31, arc), mix(head.kind, dependent.kind))
    out[12] = mix(mix(32, arc), mix(head.word, dependent.kind))
    out[13] = mix(mix(33, arc), mix(tags, distance))
    out[14] = mix(mix(34, arc), mix(mix(left.last_tag, right.first_tag), left.pause))
    out[15] = mix(mix(35, arc), mix(head.shape, dependent.shape))
    out[16] = mix(mix(36, opened), head.word)
    out[17] = mix(mix(37, opened), head.kind)
    out[18] = mix(mix(38, opened), mix(head.tag, dependent.kind))
    out[19] = mix(mix(39, opened), mix(head.tag, reach))
    out[20] = mix(mix(40, opened), head.first)
    out[21] = mix(mix(41, opened), mix(head.word, dependent.kind))
    out[22] = mix(mix(42, left.last), right.first)
    out[23] = mix(mix(43, arc), mix(head.kind == dependent.kind, head.suffix == dependent.suffix))
    out[24] = mix(mix(44, arc), mix(head.first_tag, dependent.first_tag))
    out[25] = mix(mix(45, arc), mix(left.last_tag, right.first))
    return 26
