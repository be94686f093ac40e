cimport cython
from inc2sat._engine.storage cimport native

@cython.final
cdef class Graph:
    cdef native.Node* nodes
    cdef native.Group* groups
    cdef native.Member* members
    cdef native.Edge* edges
    cdef native.Merge* merges
    cdef readonly int variables, clauses, listed
    cdef bint has_merged
    cdef readonly long long scanned

    @cython.locals(small=bint)
    cdef void reserve(self, Py_ssize_t variables, Py_ssize_t clauses) except *
    cdef int find(self, int literal) noexcept
    cdef long long position(self, int root) noexcept
    cdef bint holds(self, int root) noexcept
    cdef int source(self, int edge) noexcept
    cdef bint is_removed(self, int clause) noexcept
    cdef bint is_inner(self, int clause) noexcept
    cdef int empty_clause(self) noexcept
    cdef int next_member(self, int variable) noexcept
    cdef void spell_members(self, int root, list numbers) except *
    cdef int first_edge(self, int root) noexcept
    cdef int next_edge(self, int edge) noexcept
    cdef int _edge_beyond(self, int member) noexcept
    cdef void link(self, int clause) noexcept
    cdef void park(self, int clause) noexcept
    cdef void foresee_lists(self, int clause, bint parked, bint heads) noexcept
    cdef void _prepend(self, int edge, int head) noexcept
    cdef void unlist(self, int clause) noexcept
    cdef void attach(self, int piece, int leader) noexcept
    cdef void detach(self, int piece) noexcept
    cdef void isolate(self, int literal) noexcept
    cdef void _cross_rings(self, int one, int other) noexcept
    cdef bint _leads_out(self, int literal) noexcept
    cdef void _enlist(self, int literal) noexcept
    cdef void _delist(self, int literal) noexcept
