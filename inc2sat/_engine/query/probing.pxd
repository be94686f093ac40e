cimport cython
from inc2sat._engine.storage cimport literals as coding
from inc2sat._engine.storage cimport native
from inc2sat._engine.engine cimport Engine
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints
from inc2sat._engine.graph.marks cimport Marks
from inc2sat._engine.query.walk cimport Walk

@cython.final
cdef class Prober:
    cdef Engine engine
    cdef Graph graph
    cdef int flipped, candidate_count
    cdef Walk walk
    cdef Marks settled, forced
    cdef list numbers
    cdef long long version
    cdef Ints candidates

    cdef bint _try(self, int root) except -1
    cdef list backbone(self)
    cdef void _examine(self, int root) except *
    cdef bint _is_decided(self, int root) noexcept
    cdef void _push_successors(self, int root) noexcept
    cdef list _spell_forced(self)
    @cython.locals(root=int)
    cdef list prefer(self, list numbers)
