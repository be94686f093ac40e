cimport cython
from inc2sat._engine.storage cimport native
from inc2sat._engine.graph.merges cimport Components
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints
from inc2sat._engine.update.tarjan cimport Tarjan

@cython.final
cdef class Region:
    cdef Graph graph
    cdef Components components
    cdef Tarjan tarjan
    cdef Ints clauses, pieces, slots, causes, grouped, roots
    cdef int size
    cdef Py_ssize_t ahead
    cdef bint direct

    cdef void reserve(self, Py_ssize_t variables, Py_ssize_t clauses) except *
    cdef void begin(self) noexcept
    cdef void enter_all(self) noexcept
    cdef void enter(self, int root) noexcept
    cdef bint contains(self, int root) noexcept
    cdef int local(self, int literal) noexcept
    cdef int _local_by_root(self, int literal) noexcept
    cdef int _end(self, int index, int side) noexcept
    cdef void _foresee(self, int index, int stop) noexcept
    cdef void enter_ends(self, int start, int stop) noexcept
    cdef int analyse(self, int start, int stop, int newest) noexcept
    cdef int _global(self, int literal) noexcept
    cdef bint is_inner(self, int clause) noexcept
    cdef void file(self, int start, int stop) noexcept
    cdef int merge(self, int start, int stop, bint undoable) noexcept
    cdef void _group(self) noexcept
    cdef void _record_clauses(self, int start, int stop) noexcept
    cdef int _joined_by(self, int clause) noexcept
    cdef int merge_pair(self, int stop, bint undoable) noexcept
    cdef void expect_everything(self) noexcept
