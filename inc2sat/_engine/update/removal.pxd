cimport cython
from inc2sat._engine.engine cimport Engine
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints
from inc2sat._engine.graph.paths cimport Paths
from inc2sat._engine.update.region cimport Region

@cython.final
cdef class Removal:
    cdef Engine engine
    cdef Graph graph
    cdef Region region
    cdef Paths paths
    cdef Ints members
    cdef int member_count

    cdef int find(self, int first, int second, tuple wide) except -1
    @cython.locals(blocked=bint, binding=bint)
    cdef bint remove(self, int clause) except -1
    cdef bint _has_detour(self, int clause) except -1
    cdef bint _is_still_blocked(self) except -1
    cdef void _trim(self) noexcept
    cdef void _regroup(self, int root) noexcept
    cdef int _dissolve(self, int root) noexcept
    cdef int _merge_below(self, int low, int top, int start, int stop) noexcept
    cdef int _inner_first(self, int newest, int start, int stop) noexcept
    cdef int _merge_level(self, int level, int start, int stop, int members) noexcept
    cdef void _enter(self, int start, int stop, int members) noexcept
