cimport cython
from inc2sat._engine.storage cimport native
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints
from inc2sat._engine.graph.marks cimport Marks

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
