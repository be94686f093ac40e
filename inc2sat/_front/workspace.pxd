cimport cython
from inc2sat._engine.query.answer cimport Answer
from inc2sat._engine.engine cimport Engine
from inc2sat._engine.query.queries cimport Queries
from inc2sat._engine.update.removal cimport Removal

@cython.final
cdef class Workspace:
    cdef int max_vars
    cdef bint busy
    cdef object rescued, snapshot
    cdef Engine engine
    cdef Answer answer
    cdef Queries made_queries
    cdef Removal made_removal

    cdef void reset(self) except *
    cdef Queries queries(self)
    cdef Removal removal(self)
    cdef int claim(self) except -1
    cdef int require_model(self, bint exists) except -1
    cdef object explanation(self, list core, int forced)
