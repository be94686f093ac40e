cimport cython
from inc2sat._engine.storage cimport literals as coding
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints

@cython.final
cdef class Enumeration:
    cdef Graph graph
    cdef Ints chosen, trail, decisions
    cdef int variables, size, depth
    cdef bint started

    cpdef list next_model(self)
    cdef void _backtrack(self) noexcept
    cdef void _choose(self, int root) noexcept
