cimport cython
from inc2sat._engine.update cimport full_pass as whole
from inc2sat._engine.update.frontier cimport Frontier
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.graph.journal cimport Journal
from inc2sat._engine.graph.order cimport Order
from inc2sat._engine.update.region cimport Region

@cython.final
cdef class Insertion:
    cdef Graph graph
    cdef Order order
    cdef Region region
    cdef Journal journal
    cdef Frontier one, other
    cdef long long budget
    cdef bint undoable
    cdef readonly int conflict
    cdef readonly long long region_passes, full_passes

    cdef void reserve(self, Py_ssize_t variables, Py_ssize_t clauses) except *
    cdef bint add(self, int clause) noexcept
    cdef void _place_newcomers(self, int a, int b) noexcept
    cdef void _place(self, int literal, bint value) noexcept
    cdef bint _flip_either(self, int a, int b) noexcept
    cdef void _flip(self, Frontier search) noexcept
    cdef void make_true(self, int literal) noexcept
    cdef bint _reorder(self, int tail, int head, int clause) noexcept
    cdef void _lift(self, Frontier search, long long height) noexcept
    cdef void _put_back(self, int before) noexcept
    @cython.locals(forwards=bint, early=bint)
    cdef void _merge_cycle(self, int pivot, int clause) noexcept
    cdef bint full_pass(self, int newest) noexcept
    cdef long long _height(self, int root) noexcept
    cdef int _far_side(self, int pivot) noexcept
