cimport cython
from inc2sat._engine.storage cimport native
from inc2sat._engine.graph.graph cimport Graph

@cython.final
cdef class Order:
    cdef Graph graph
    cdef public long long limit, stride
    cdef readonly long long relabelled

    cdef int first(self) noexcept
    cdef int last(self) noexcept
    cdef void clear(self) noexcept
    cdef void remove(self, int variable) noexcept
    cdef void insert(self, int before, int* roots, int count) noexcept
    cdef long long _label(self, int variable) noexcept
    cdef void _relabel(self, int variable, long long label) noexcept
    @cython.locals(count=cython.longlong, width=cython.longlong)
    cdef void _spread(self, int crowded, int extra) noexcept
    @cython.locals(count=cython.longlong)
    cdef void _recentre(self, int extra) noexcept
