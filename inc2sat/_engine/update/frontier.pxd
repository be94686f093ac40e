cimport cython
from inc2sat._engine.storage cimport native
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints

@cython.final
cdef class Frontier:
    cdef Graph graph
    cdef Ints waiting, opened, seen
    cdef int bit, waiting_count, opened_count, seen_count, edge, opposed, barrier
    cdef long long bound, height, barrier_height

    cdef void reserve(self, Py_ssize_t variables, Py_ssize_t clauses) except *
    cdef void start(self, int root, long long bound) noexcept
    cdef void clear(self) noexcept
    cdef bint has_failed(self) noexcept
    cdef bint has_met(self, Frontier other) noexcept
    cdef long long race(self, Frontier other, long long budget) noexcept
    cdef long long converge(self, Frontier other, long long budget) noexcept
    cdef long long _height(self, int root) noexcept
    cdef void _foresee(self) noexcept
    cdef void _step(self) noexcept
    cdef void _reach(self, int root, long long height) noexcept
    cdef void _open_next(self) noexcept
    cdef int _pop_lowest(self) noexcept
