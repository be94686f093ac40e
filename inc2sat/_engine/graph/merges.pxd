cimport cython
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints
from inc2sat._engine.graph.order cimport Order

@cython.final
cdef class Components:
    cdef Graph graph
    cdef Order order
    cdef Ints pieces

    cdef void reserve(self, Py_ssize_t variables) except *
    cdef int merge(self, int* pieces, int start, int stop, int cause) noexcept
    cdef void swallow(self, int clause, int cause) noexcept
    cdef void split(self, int cause) noexcept
    cdef int _detach_pieces(self, int piece, int leader) noexcept
