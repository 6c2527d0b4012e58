cpdef token_of(str form)
cpdef bint is_mark(str spelling) except -1
