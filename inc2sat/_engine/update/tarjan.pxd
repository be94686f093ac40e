cimport cython
from inc2sat._engine.storage cimport native
from inc2sat._engine.storage.ints cimport Ints

@cython.final
cdef class Tarjan:
    cdef native.Vertex* vertices
    cdef Ints targets, stack, path, ends
    cdef int literals, components

    cdef void reserve(self, Py_ssize_t variables, Py_ssize_t clauses) except *
    cdef void reset(self, int variables) noexcept
    cdef void allot(self) noexcept
    cdef int component(self, int literal) noexcept
    cdef int run(self) noexcept
    cdef void discard_edges(self) noexcept
    @cython.locals(depth=Py_ssize_t, top=int, place=int, low=int, edge=int, stop=int)
    cdef int _search(self, int literal) noexcept
    cdef int _complete(self, int bottom, int top) noexcept
    cdef void _foresee(self, int literal) noexcept
    cdef void expect_everything(self) noexcept
