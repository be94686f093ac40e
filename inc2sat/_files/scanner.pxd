cimport cython
from inc2sat._engine.storage.batch cimport Batch
from inc2sat._engine.storage.ints cimport Ints

@cython.final
cdef class Clauses:
    cdef readonly Batch batch
    cdef Ints lines, gaps
    cdef readonly Py_ssize_t skipped

@cython.final
cdef class Scanner:
    cdef int limit, first, second
    cdef bint skip_long, after_return
    cdef public bint pairs, halted, stopped
    cdef public Clauses clauses
    cdef public long long token_line
    cdef readonly long long line, zeros, length, clause_line
    cdef readonly dict more
    cdef public list query

    @cython.locals(text=cython.p_const_uchar, byte=int, value=cython.longlong, digits=Py_ssize_t, end=Py_ssize_t)
    cpdef Py_ssize_t scan(self, bytes data, Py_ssize_t index) except -1
    cdef void _take(self, int number) except *
    cpdef end_clause(self)
