cimport cython
from inc2sat._engine cimport native
from inc2sat._engine.graph cimport Graph
from inc2sat._engine.ints cimport Ints
from inc2sat._engine.marks cimport Marks

@cython.final
cdef class Walk(Marks):
    cdef int overlay, fixed, blamed, clash
    cdef Ints parents

    cdef void begin(self) except *
    @cython.locals(flipped=bint)
    cdef bint holds(self, int root) noexcept
    cdef bint assume(self, int root) noexcept
    cdef bint run(self) noexcept
    cdef bint _reach(self, int root, int parent, bint assumed) noexcept
    cdef int index_of(self, int root) noexcept
    cdef int origin(self, int index) noexcept
    cdef int culprit(self) noexcept
