cimport cython
from inc2sat._engine.storage cimport literals as coding
from inc2sat._engine.storage cimport native
from inc2sat._engine.storage.batch cimport Batch
from inc2sat._engine.graph.merges cimport Components
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.update.index cimport Index
from inc2sat._engine.update.insertion cimport Insertion
from inc2sat._engine.storage.ints cimport Ints
from inc2sat._engine.graph.order cimport Order
from inc2sat._engine.update.region cimport Region

@cython.final
cdef class Engine:
    cdef readonly Graph graph
    cdef readonly Order order
    cdef Components components
    cdef Region region
    cdef readonly Insertion insertion
    cdef Index index
    cdef Ints scopes, units
    cdef readonly int level, holes
    cdef int unit_count, admitted
    cdef dict wide
    cdef readonly long long version
    cdef long long epoch
    cdef Py_ssize_t variable_room, clause_room
    cdef public long long budget_floor, budget_percent, batch_floor, batch_percent
    cdef bint torn
    cdef int safe_variables, safe_clauses, safe_level, lost_clause, lost_first, lost_second

    cpdef bint is_satisfiable(self) noexcept
    cpdef list clause(self, int clause)
    cdef void reserve(self, Py_ssize_t variables, Py_ssize_t clauses) except *
    cdef int declare(self, int variables) except -1
    cdef void begin_change(self) noexcept
    cdef bint end_change(self, bint clauses_changed) noexcept
    cdef void rewind(self) noexcept
    cdef bint add(self, int first, int second) except -1
    cdef bint extend(self, Batch batch, Py_ssize_t start, Py_ssize_t stop) except -1
    cdef void _store(self, int first, int second) noexcept
    @cython.locals(size=cython.longlong, satisfiable=bint)
    cdef void _admit_segment(self, int newest) noexcept
    cdef void readmit(self) noexcept
    cdef int level_of(self, int clause) noexcept
    cdef int last_of_level(self, int level) noexcept
    cdef int push(self) except -1
    cdef int pop(self, int count) except -1
    cdef void truncate(self, int kept) noexcept

cdef Py_ssize_t _room_for(Py_ssize_t needed, Py_ssize_t room) except -1
