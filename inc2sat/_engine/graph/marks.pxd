from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints

cdef class Marks:
    cdef Graph graph
    cdef int bit, bits, count
    cdef Ints items

    cdef void restart(self) except *
    cdef void clear(self) noexcept
    cdef bint has(self, int root) noexcept
    cdef void add(self, int root) noexcept
    cdef void close(self, int root, int known) noexcept
