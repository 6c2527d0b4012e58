"""Hash-consing: equal packed terms with equal tags get one number, counted from 0."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcmp

cdef size_t FIRST_CAPACITY = 1024


cdef inline uint32_t digest(int tag, const Cell* term, size_t size) noexcept nogil:
    # The products do not wait for each other, as they would in a running hash.
    cdef uint64_t total = tag, weight = 0x9e3779b97f4a7c15ULL
    cdef size_t at
    for at in range(size):
        total += term[at] * weight
        weight = (weight << 7 | weight >> 57) + 0xd1b54a32d192ed03ULL
    return (total ^ total >> 31) * 0xbf58476d1ce4e5b9ULL >> 32


@cython.final
cdef class TermTable:
    def __init__(self):
        self.clear()

    cdef int intern(self, int tag, const Cell* term, size_t size) except -1 nogil:
        cdef Interned new
        new.offset, new.size, new.tag, new.last_use = self.cells.size(), size, tag, 0
        new.hash = digest(tag, term, size)
        if 2 * self.terms.size() >= self.buckets.size():
            self._rehash(2 * self.buckets.size())
        cdef size_t mask = self.buckets.size() - 1, at = new.hash & mask
        cdef const Interned* old
        while self.buckets[at] >= 0:
            old = &self.terms[self.buckets[at]]
            if old.hash == new.hash and old.tag == tag and old.size == size:
                if memcmp(&self.cells[old.offset], term, size * sizeof(Cell)) == 0:
                    return self.buckets[at]
            at = (at + 1) & mask
        self.cells.insert(self.cells.end(), <Cell*>term, <Cell*>term + size)
        self.terms.push_back(new)
        self.buckets[at] = self.terms.size() - 1
        return self.buckets[at]

    cdef int clear(self) except -1 nogil:
        self.cells.clear()
        self.terms.clear()
        return self._rehash(FIRST_CAPACITY)

    cdef size_t bytes(self) noexcept nogil:
        return (
            self.cells.size() * sizeof(Cell)
            + self.terms.size() * sizeof(Interned)
            + self.buckets.size() * sizeof(int)
        )

    cdef int _rehash(self, size_t capacity) except -1 nogil:
        cdef size_t number, at
        self.buckets.assign(capacity, -1)
        for number in range(self.terms.size()):
            at = self.terms[number].hash & (capacity - 1)
            while self.buckets[at] >= 0:
                at = (at + 1) & (capacity - 1)
            self.buckets[at] = number
        return 0
