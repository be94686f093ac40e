cimport cython
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints

@cython.final
cdef class Paths:
    cdef Graph graph
    cdef Ints via, queue
    cdef int count, meeting

    cdef void reserve(self) except *
    cdef bint connect(self, int start, int other, int newest, int avoided) except -1
    cdef bint _follow(self, int edge, int newest, int avoided) noexcept
    cdef list chain(self, int start, int other)
    cdef list _back_from(self, int literal)
    cdef list contradiction(self, int conflict)
