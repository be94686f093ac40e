cdef int encode(int number) noexcept
cdef int decode(int literal) noexcept
cdef list spell(int first, int second)
