"""The rule filter's side of the door: which tests a constituent is sure to fail."""


cdef class ValueTests:
    """Both methods fill `failed`, which comes empty. They may miss a failure."""

    cdef void failed_by_signature(self, int signature, uint32_t* failed) noexcept nogil:
        pass

    cdef void failed_by_mother(self, int clause, uint32_t* failed) noexcept nogil:
        """Of a rule or a lexical entry, whatever its variables come to hold."""
