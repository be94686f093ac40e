cimport cython
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints

@cython.final
cdef class Journal:
    cdef Graph graph
    cdef bint active
    cdef Ints changed
    cdef Py_ssize_t count

    cdef void restart(self) except *
    cdef void note(self, int root) noexcept
