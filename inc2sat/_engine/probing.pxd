cimport cython
from inc2sat._engine cimport coding, native
from inc2sat._engine.core cimport Engine
from inc2sat._engine.graph cimport Graph
from inc2sat._engine.ints cimport Ints
from inc2sat._engine.marks cimport Marks
from inc2sat._engine.walk cimport Walk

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
