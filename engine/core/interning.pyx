"""Hash-consing: equal packed terms with equal tags get one number, counted from 0."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcmp

cdef extern from "pages.hpp" nogil:
    void prefer_huge_pages(const void* start, size_t size)

cdef size_t FIRST_CAPACITY = 2048
cdef size_t SMALLEST_BLOCK = 1 << 12
cdef size_t LARGEST_BLOCK = 1 << 22


cdef enum:
    N_KEYS = 256

cdef uint32_t[N_KEYS] KEYS


cdef void draw_keys() noexcept:
    cdef uint64_t state = 0
    cdef int at
    for at in range(N_KEYS):
        state += 0x9e3779b97f4a7c15ULL
        KEYS[at] = (state ^ state >> 31) * 0xbf58476d1ce4e5b9ULL >> 32


draw_keys()


cdef inline uint32_t digest(int tag, const Cell* term, size_t size) noexcept nogil:
    """NH (Black and others 1999), whose products the compiler can do side by side."""
    cdef uint64_t total = tag
    cdef size_t at, half
    while size > 1:
        half = min(size, <size_t>N_KEYS) >> 1
        for at in range(half):
            total += <uint64_t><uint32_t>(term[at] + KEYS[at]) * <uint32_t>(
                term[half + at] + KEYS[N_KEYS // 2 + at]
            )
        total = (total ^ total >> 29) * 0x9e3779b97f4a7c15ULL
        term, size = term + 2 * half, size - 2 * half
    if size:
        total += term[0] * 0xd1b54a32d192ed03ULL
    return (total ^ total >> 31) * 0xbf58476d1ce4e5b9ULL >> 32


@cython.final
cdef class TermTable:
    def __init__(self):
        self.clear(0)

    cdef int intern(self, int tag, const Cell* term, size_t size) except -1 nogil:
        cdef Interned new
        new.size, new.tag, new.last_use = size, tag, 0
        new.hash = digest(tag, term, size)
        if 4 * self.terms.size() >= self.buckets.size():
            self._rehash(2 * self.buckets.size())
        # A bucket is a number and its hash, so that other terms are passed over without a look.
        cdef int* buckets = self.buckets.data()
        cdef size_t mask = self.buckets.size() - 2, at = new.hash & mask
        cdef const Interned* old
        while buckets[at] >= 0:
            if <uint32_t>buckets[at + 1] == new.hash:
                old = &self.terms[buckets[at]]
                if old.tag == tag and old.size == size:
                    if memcmp(old.cells, term, size * sizeof(Cell)) == 0:
                        return buckets[at]
            at = (at + 2) & mask
        new.cells = self._store(term, size)
        self.terms.push_back(new)
        buckets[at], buckets[at + 1] = self.terms.size() - 1, new.hash
        return buckets[at]

    cdef const Cell* _store(self, const Cell* term, size_t size) except NULL nogil:
        cdef vector[Cell]* block
        while True:
            if self.block == self.blocks.size():
                self.blocks.resize(self.block + 1)
            block = &self.blocks[self.block]
            if block.capacity() == 0:
                block.reserve(max(size, SMALLEST_BLOCK, min(self.n_cells, LARGEST_BLOCK)))
                prefer_huge_pages(block.data(), block.capacity() * sizeof(Cell))
            if block.size() + size <= block.capacity():
                break
            self.block += 1
        block.insert(block.end(), <Cell*>term, <Cell*>term + size)
        self.n_cells += size
        return block.data() + block.size() - size

    cdef int clear(self, size_t kept_bytes) except -1 nogil:
        """Some memory may be kept to fill again, for new pages cost more than the filling."""
        cdef size_t n_blocks = 0, held = 0
        while n_blocks < self.blocks.size():
            held += self.blocks[n_blocks].capacity() * sizeof(Cell)
            if held > kept_bytes:
                break
            self.blocks[n_blocks].clear()
            n_blocks += 1
        self.blocks.resize(n_blocks)
        self.block = self.n_cells = 0
        self.terms.clear()
        self._rehash(FIRST_CAPACITY)
        self.terms.shrink_to_fit()
        self.buckets.shrink_to_fit()
        return 0

    cdef size_t bytes(self) noexcept nogil:
        return (
            self.n_cells * sizeof(Cell)
            + self.terms.size() * sizeof(Interned)
            + self.buckets.size() * sizeof(int)
        )

    cdef int _rehash(self, size_t capacity) except -1 nogil:
        cdef size_t number, at
        self.buckets.clear()
        self.buckets.reserve(capacity)
        prefer_huge_pages(self.buckets.data(), capacity * sizeof(int))
        self.buckets.assign(capacity, -1)
        for number in range(self.terms.size()):
            at = self.terms[number].hash & (capacity - 2)
            while self.buckets[at] >= 0:
                at = (at + 2) & (capacity - 2)
            self.buckets[at], self.buckets[at + 1] = number, self.terms[number].hash
        return 0
