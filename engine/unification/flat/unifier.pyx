"""Graph unification on a scratch heap.

Stored terms are flat, so loading one is a block copy. Unification then destroys the copies, with
nothing to undo, and only a success pays for `copy_out`, which writes it in a canonical order:
equal structures get equal cells.
"""

cimport cython
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from tflex.grammar.terms.cells cimport (
    ABSENT, ATOM, CATEGORY, CHOICE, CLOSED, COMPUTED, FRESH, ITEMS, MOST_CELLS, MOVED, OPEN,
    OPTIONAL, SOFT, VARIABLE, as_atom, choice_allows, find_feature, has_closed_feature, has_type,
    header, is_header, is_reference, kind_in, kind_of, reference, resolve, size_in,
)

cdef struct Copy:  # how far `copy_out` has come
    Cell* cells
    size_t size
    Cell* references  # the end of a queue of the places in `cells` that still lead to the heap
    Cell* moved  # the end of the heap's list
    Cell description  # as the heap's

# Closed records are matched without being merged, so nothing else would end a cycle of them.
cdef size_t MOST_MATCHES = 1 << 20


cdef int grow(Area* area, size_t needed) except -1 nogil:
    cdef Cell* cells = NULL
    if needed <= MOST_CELLS:
        cells = <Cell*>realloc(area.cells, (2 * needed + 256) * sizeof(Cell))
    if cells == NULL:
        with gil:
            raise MemoryError
    area.cells, area.capacity = cells, 2 * needed + 256
    return 0


cdef inline int make_room(Area* area, size_t size) except -1 nogil:
    return grow(area, area.size + size) if area.size + size > area.capacity else 0


cdef inline void push_pair(Area* area, Cell first, Cell second) noexcept nogil:
    area.cells[area.size] = first
    area.cells[area.size + 1] = second
    area.size += 2


cdef inline bint schedule(Area* pairs, Cell first, Cell second) noexcept nogil:
    """Put two values up for unification; False if they are atoms that clash."""
    if first != second:
        if not is_reference(first | second):
            return False
        push_pair(pairs, first, second)
    return True


@cython.final
cdef class Heap:
    def __dealloc__(self):
        free(self.terms.cells)
        free(self.packed.cells)
        free(self.pairs.cells)
        free(self.moved.cells)

    cdef Cell load(self, const Cell* term, size_t size) except 0 nogil:
        make_room(&self.terms, size)
        cdef size_t at, address = self.terms.size
        cdef Cell shift = address << 1
        cdef Cell* copy = self.terms.cells + address
        for at in range(size):
            copy[at] = term[at] + (shift & (0U - (term[at] & 1)))
        self.terms.size += size
        return reference(address)

    cdef Cell new_node(self, Kind kind, size_t size) except 0 nogil:
        make_room(&self.terms, 1 + size)
        cdef size_t address = self.terms.size
        self.terms.cells[address] = header(kind, size)
        self.terms.size += 1 + size
        return reference(address)

    cdef int unify(self, Cell pattern, Cell value, bint merge_roots) except -1 nogil:
        """Whether they unify. Without `merge_roots`, nothing else may refer to the two roots."""
        if self.relaxable.empty():
            return self._unify_strictly(pattern, value, merge_roots)
        cdef size_t at = 0
        self.postponed.clear()
        self.relaxed.clear()
        if not self._unify_strictly(pattern, value, merge_roots):
            return False
        while at < self.postponed.size():
            self._unify_or_relax(self.postponed[at])
            at += 1
        return True

    cdef int _unify_or_relax(self, Postponed values) except -1 nogil:
        """After a clash the value is free again, so that one slip is paid for once."""
        cdef size_t n_postponed = self.postponed.size()
        cdef double score = self.score
        self.saved.assign(self.terms.cells, self.terms.cells + self.terms.size)
        if self._unify_strictly(values.pattern, values.value, True):
            return 0
        memcpy(self.terms.cells, self.saved.data(), self.saved.size() * sizeof(Cell))
        self.terms.size = self.saved.size()
        self.postponed.resize(n_postponed)
        self.score = score + self.relaxing_score
        self.relaxed.push_back(values.feature)
        if is_reference(values.pattern) and not is_header(self.terms.cells[values.pattern >> 1]):
            self.terms.cells[values.pattern >> 1] = header(VARIABLE, 0)
        if values.record == ABSENT:
            return 0
        cdef Cell unbound = self.new_node(VARIABLE, 0)
        cdef Cell record = resolve(self.terms.cells, values.record)
        if kind_of(self.terms.cells, record) == OPEN:
            find_feature(self.terms.cells, record, values.feature)[0] = unbound
        return 0

    cdef int _unify_strictly(self, Cell pattern, Cell value, bint merge_roots) except -1 nogil:
        cdef Kind pattern_kind, value_kind
        cdef Cell* cells
        cdef size_t matches = 0
        cdef int agreed
        self.pairs.size = 0
        while True:
            cells = self.terms.cells
            pattern, value = resolve(cells, pattern), resolve(cells, value)
            if pattern != value:
                pattern_kind, value_kind = kind_of(cells, pattern), kind_of(cells, value)
                agreed = True
                if value_kind == VARIABLE:
                    cells[value >> 1] = pattern
                elif pattern_kind == VARIABLE:
                    cells[pattern >> 1] = value
                elif pattern_kind == CHOICE:
                    agreed = self._narrow(pattern, value)
                elif value_kind == CHOICE:
                    agreed = self._narrow(value, pattern)
                elif pattern_kind != value_kind:
                    agreed = has_type(cells, value, pattern) or has_type(cells, pattern, value)
                elif pattern_kind == ATOM or pattern_kind == FRESH:
                    agreed = False
                elif pattern_kind == SOFT:
                    self._blend(pattern, value)
                elif pattern_kind == OPEN:
                    agreed = self._merge(pattern, value, merge_roots)
                elif pattern_kind == CLOSED:
                    matches += 1
                    agreed = matches < MOST_MATCHES and self._match(pattern, value)
                else:
                    agreed = self._zip(pattern, value)
                if not agreed:
                    return False
            if self.pairs.size == 0:
                return True
            self.pairs.size -= 2
            pattern = self.pairs.cells[self.pairs.size]
            value = self.pairs.cells[self.pairs.size + 1]
            merge_roots = True

    cdef int _merge(self, Cell first, Cell second, bint keep) except -1 nogil:
        """Unify open records; with `keep`, both become the record that has all their features."""
        cdef Cell* cells = self.terms.cells
        cdef size_t first_size = cells[first >> 1] >> 6, second_size = cells[second >> 1] >> 6
        cdef const Cell* left = cells + (first >> 1) + 1
        cdef const Cell* right = cells + (second >> 1) + 1
        cdef const Cell* left_end = left + first_size
        cdef const Cell* right_end = right + second_size
        cdef size_t shared = 0
        if has_closed_feature(left, first_size) != has_closed_feature(right, second_size):
            return False
        make_room(&self.pairs, first_size)
        while left < left_end and right < right_end:
            if left[0] == right[0]:
                if is_relaxable(self, left[0]):
                    self.postponed.push_back(Postponed(left[0], left[1], right[1], first))
                elif not schedule(&self.pairs, left[1], right[1]):
                    return False
                shared += 2
                left += 2
                right += 2
            elif left[0] < right[0]:
                left += 2
            else:
                right += 2
        if not keep:
            return True
        if shared == first_size:
            cells[first >> 1] = second
        elif shared == second_size:
            cells[second >> 1] = first
        else:
            self._join(first, second, first_size + second_size - shared)
        return True

    cdef int _join(self, Cell first, Cell second, size_t size) except -1 nogil:
        cdef Cell joined = self.new_node(OPEN, size)
        cdef Cell* cells = self.terms.cells
        cdef const Cell* left = cells + (first >> 1) + 1
        cdef const Cell* right = cells + (second >> 1) + 1
        cdef const Cell* left_end = left + (cells[first >> 1] >> 6)
        cdef const Cell* right_end = right + (cells[second >> 1] >> 6)
        cdef size_t at
        for at in range((joined >> 1) + 1, (joined >> 1) + 1 + size, 2):
            if right == right_end or (left < left_end and left[0] < right[0]):
                cells[at], cells[at + 1] = left[0], left[1]
                left += 2
            else:
                cells[at], cells[at + 1] = right[0], right[1]
                if left < left_end and left[0] == right[0]:
                    left += 2
                right += 2
        cells[first >> 1] = cells[second >> 1] = joined
        return 0

    cdef int _match(self, Cell pattern, Cell value) except -1 nogil:
        """Match closed records. The pattern may name a feature twice."""
        cdef const Cell* asked = self.terms.cells + (pattern >> 1)
        cdef const Cell* given = self.terms.cells + (value >> 1)
        cdef Cell at, other = 1, given_size = given[0] >> 6
        cdef Cell found
        make_room(&self.pairs, asked[0] >> 6)
        for at in range(1, size_in(asked[0]), 2):
            if asked[at] == OPTIONAL:
                continue
            while other < given_size and given[other] < asked[at]:
                other += 2
            found = ABSENT
            if other < given_size and given[other] == asked[at]:
                found = given[other + 1]
            if is_relaxable(self, asked[at]):
                self.postponed.push_back(Postponed(asked[at], asked[at + 1], found, ABSENT))
            elif not schedule(&self.pairs, asked[at + 1], found):
                return False
        return True

    cdef int _blend(self, Cell first, Cell second) except -1 nogil:
        """Merge soft records. A feature that clashes costs score, and is dropped."""
        cdef Cell* cells = self.terms.cells
        cdef size_t left = (first >> 1) + 1, right = (second >> 1) + 1
        cdef size_t left_size = cells[left - 1] >> 6, right_size = cells[right - 1] >> 6
        cdef size_t left_end = left + left_size, right_end = right + right_size
        cdef Cell feature, one, other, blend = self.new_node(SOFT, left_size + right_size)
        cdef size_t end = (blend >> 1) + 1
        while left < left_end or right < right_end:
            cells = self.terms.cells
            if right == right_end or (left < left_end and cells[left] < cells[right]):
                feature, one = cells[left], cells[left + 1]
                left += 2
            elif left == left_end or cells[right] < cells[left]:
                feature, one = cells[right], cells[right + 1]
                right += 2
            else:
                feature = cells[left]
                one, other = resolve(cells, cells[left + 1]), resolve(cells, cells[right + 1])
                left += 2
                right += 2
                if one != other and not self._agree(one, other):
                    self.score += self._clash_score(feature, one, other)
                    continue
            self.terms.cells[end], self.terms.cells[end + 1] = feature, one
            end += 2
        cells = self.terms.cells
        cells[blend >> 1] = header(SOFT, end - (blend >> 1) - 1)
        cells[first >> 1] = cells[second >> 1] = blend
        return 0

    cdef double _clash_score(self, Cell feature, Cell first, Cell second) noexcept nogil:
        if feature != CATEGORY:
            return self.clash_score
        for category in self.clash_scores_by_category:
            if category.first in (first, second):
                return category.second
        return self.category_clash_score

    cdef int _agree(self, Cell first, Cell second) except -1 nogil:
        """Unify two different values of a soft record, or change nothing."""
        cdef Cell* cells = self.terms.cells
        if kind_of(cells, first) == VARIABLE:
            cells[first >> 1] = second
        elif kind_of(cells, second) == VARIABLE:
            cells[second >> 1] = first
        elif kind_of(cells, first) == CHOICE:
            return self._narrow(first, second)
        elif kind_of(cells, second) == CHOICE:
            return self._narrow(second, first)
        else:
            return has_type(cells, first, second) or has_type(cells, second, first)
        return True

    cdef int _zip(self, Cell first, Cell second) except -1 nogil:
        cdef Cell* left = self.terms.cells + (first >> 1)
        cdef const Cell* right = self.terms.cells + (second >> 1)
        cdef size_t at, size = left[0] >> 6
        if left[0] != right[0]:
            return False
        left[0] = second
        make_room(&self.pairs, 2 * size)
        for at in range(1, size + 1):
            if not schedule(&self.pairs, left[at], right[at]):
                return False
        return True

    cdef int _narrow(self, Cell choice, Cell value) except -1 nogil:
        cdef Cell* cells = self.terms.cells
        if kind_of(cells, value) != CHOICE:
            if not choice_allows(cells + (choice >> 1), as_atom(cells, value)):
                return False
            cells[choice >> 1] = value
            return True
        cdef size_t left = (choice >> 1) + 1, right = (value >> 1) + 1
        cdef size_t left_size = cells[left - 1] >> 6, right_size = cells[right - 1] >> 6
        cdef size_t left_end = left + left_size, right_end = right + right_size, size = 0
        cdef Cell first, last, both = self.new_node(CHOICE, left_size + right_size)
        cells = self.terms.cells
        cdef Cell* ranges = cells + (both >> 1) + 1
        while left < left_end and right < right_end:
            first, last = max(cells[left], cells[right]), min(cells[left + 1], cells[right + 1])
            if first <= last:
                ranges[size], ranges[size + 1] = first, last
                size += 2
            if cells[left + 1] == last:
                left += 2
            else:
                right += 2
        if size == 0:
            return False
        cells[both >> 1] = header(CHOICE, size)
        if size == 2 and ranges[0] == ranges[1]:
            both = ranges[0]
        cells[choice >> 1] = cells[value >> 1] = both
        return True

    cdef int copy_out(self, Cell root, int omitted) except -1 nogil:
        """Copy a node and all it reaches to `packed`, breadth first (Cheney 1970).

        The feature numbered `omitted`, if that is not negative, is left out everywhere, and so is
        any that holds a `description`.
        """
        self.packed.size = self.moved.size = self.pairs.size = 0
        make_room(&self.packed, self.terms.size)
        make_room(&self.moved, 2 * self.terms.size)
        make_room(&self.pairs, self.terms.size)
        cdef Cell* cells = self.terms.cells
        cdef Cell* unvisited = self.pairs.cells
        cdef Cell* moved = self.moved.cells
        cdef Copy copy = Copy(self.packed.cells, 0, unvisited, moved, self.description)
        cdef Cell cell
        move(cells, resolve(cells, root), &copy, omitted)
        while unvisited < copy.references:
            cell = resolve(cells, copy.cells[unvisited[0]])
            if is_reference(cell):
                if kind_in(cells[cell >> 1]) != MOVED:
                    move(cells, cell, &copy, omitted)
                cell = reference(cells[cell >> 1] >> 6)
            copy.cells[unvisited[0]] = cell
            unvisited += 1
        self.packed.size, self.moved.size = copy.size, copy.moved - moved
        while moved < copy.moved:
            cells[moved[0]] = moved[1]
            moved += 2
        return 0

    cdef int evaluate(self, Cell root, vocabulary) except -1:
        """Work out the computed values under `root`, which unification could not see through."""
        cdef size_t at, address = 0
        cdef Cell result
        cdef dict origins = {}
        cdef list computed = []
        self.copy_out(root, -1)
        for at in range(0, self.moved.size, 2):
            origins[reference(address)] = reference(self.moved.cells[at])
            if kind_in(self.moved.cells[at + 1]) == COMPUTED:
                computed.append(reference(address))
            address += 1 + size_in(self.moved.cells[at + 1])
        if not computed:
            return 0
        values = vocabulary.work_out(packed_bytes(self), computed)
        for node, (template, arguments) in zip(computed, values):
            result = template
            if arguments:
                result = self.new_node(COMPUTED, 1 + len(arguments))
                self.terms.cells[(result >> 1) + 1] = template
                for at in range(<size_t>len(arguments)):
                    self.terms.cells[(result >> 1) + 2 + at] = origins[arguments[at]]
            self.terms.cells[<Cell>origins[node] >> 1] = result
        return 0


cdef inline void move(Cell* cells, Cell node, Copy* copy, int omitted) noexcept nogil:
    """Copy one node, and leave the copy's address in its header."""
    cdef Cell* source = cells + (node >> 1)
    cdef Cell old = source[0]
    cdef size_t at, size = size_in(old), address = copy.size
    copy.moved[0], copy.moved[1] = node >> 1, old
    copy.moved += 2
    source[0] = header(MOVED, address)
    copy.size += 1
    if omitted >= 0 and (kind_in(old) == OPEN or kind_in(old) == CLOSED):
        for at in range(1, size, 2):
            if source[at] != <Cell>omitted << 2 and not opens(
                cells, source[at + 1], copy.description
            ):
                append(copy, source[at])
                append(copy, source[at + 1])
        copy.cells[address] = header(kind_in(old), copy.size - address - 1)
        return
    copy.cells[address] = old
    for at in range(1, size + 1):
        append(copy, source[at])


cdef inline bint opens(const Cell* cells, Cell value, Cell atom) noexcept nogil:
    """Return whether the value is a list that opens with the atom, unless that is ABSENT."""
    value = resolve(cells, value)
    if atom == ABSENT or kind_of(cells, value) != ITEMS or size_in(cells[value >> 1]) == 0:
        return False
    return cells[(value >> 1) + 1] == atom


cdef inline void append(Copy* copy, Cell cell) noexcept nogil:
    copy.cells[copy.size] = cell
    copy.references[0] = copy.size
    copy.references += cell & 1  # no `if`, which would be mispredicted
    copy.size += 1
