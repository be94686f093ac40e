cimport cython
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints

@cython.final
cdef class Index:
    cdef Graph graph
    cdef Ints heads, older
    cdef Py_ssize_t buckets
    cdef int newest

    cdef void reset(self) noexcept
    cdef void catch_up(self) except *
    cdef int find(self, int first, int second, int newer) noexcept
    cdef void forget(self, int clause) noexcept
    cdef int _bucket_of(self, int clause) noexcept
    @cython.locals(mixed=cython.longlong)
    cdef int _bucket(self, long long first, long long second) noexcept
