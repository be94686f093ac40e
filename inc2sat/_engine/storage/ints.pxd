cimport cython
from inc2sat._engine.storage cimport native

@cython.final
cdef class Ints:
    cdef int* data
    cdef Py_ssize_t capacity
    cdef bint dense

    cdef int reserve(self, Py_ssize_t count) except -1
    cdef Py_ssize_t count_below(self, Py_ssize_t bound, Py_ssize_t size) noexcept
