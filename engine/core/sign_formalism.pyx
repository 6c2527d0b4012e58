"""The door for a formalism without categories, whose constituents are signs.

There is no backbone to predict from, so the formalism itself finds which of the waiting signs go
with a new one. What it remembers must change neither its answers nor their order.
"""


cdef class SignFormalism(Formalism):
    cdef int begin(self, list edges, vector[int]& signatures) except -1:
        """Take a lattice's rows. Give each a signature or FAILED, and set a new `replayer`."""
        raise NotImplementedError

    cdef int begin_chart(self) except -1:
        """A lattice may get several, each from more of its edges."""
        raise NotImplementedError

    cdef int signature_of_word(self, bytes sign) except RAISED:
        raise NotImplementedError

    cdef const uint64_t* slots_of(self, int signature) except NULL nogil:
        """Bits, such as for the daughters that it may be, which all that subsume it have too.

        Valid until the next call.
        """
        with gil:
            raise NotImplementedError

    cdef int subsumes(self, int general, int specific) except -1 nogil:
        """Given that their slots allow it."""
        raise NotImplementedError

    cdef int unary_mothers(
        self, int signature, bint spans_all, vector[Mother]& found
    ) except -1 nogil:
        raise NotImplementedError

    cdef int wait_at(self, int vertex, vector[int]& signatures) except -1 nogil:
        """These are all that end at the vertex."""
        raise NotImplementedError

    cdef int mothers_with(
        self, int vertex, int signature, int first_spanning_all, vector[Mother]& found
    ) except -1 nogil:
        """Of a sign that starts at the vertex, with those that wait there.

        With those from `first_spanning_all` on it covers the whole lattice.
        """
        raise NotImplementedError


cdef class SignReplayer(Replayer):
    """For one lattice. The sign of a leaf is its edge."""

    cdef int spell_out(self, vector[Step]& steps) except -1:
        """Turn the forest's steps into a derivation's, each with its rule or entry as symbol."""
        raise NotImplementedError
