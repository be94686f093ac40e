cimport cython
from inc2sat._engine.storage cimport literals as coding
from inc2sat._engine.storage cimport native
from inc2sat._engine.storage.ints cimport Ints

@cython.final
cdef class Batch:
    cdef Ints literals
    cdef readonly Py_ssize_t count
    cdef bint disposable
    cdef public int variables
    cdef readonly dict wide

    cdef int add(self, int first, int second) except -1
    cdef int add_pair(self, int first, int second) except -1
    cpdef bint add_numbers(self, tuple distinct) except -1
    cpdef list clause(self, Py_ssize_t index)
    cpdef bint from_numbers(self, object numbers, int limit) except -1
    @cython.locals(table=cython.p_const_uchar)
    cpdef bint is_satisfied_by(self, bytes values) except -1
