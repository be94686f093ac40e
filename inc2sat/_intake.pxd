cimport cython
from inc2sat._engine cimport coding, native
from inc2sat._engine.batch cimport Batch

cpdef int literal(object value, int limit) except 0
cpdef list literals(object values, int limit)
@cython.locals(first=cython.longlong, second=cython.longlong)
cdef long long plain_pair(object clause, int limit) except -1
cdef void gather(Batch batch, object clause, int limit) except *
cpdef Batch formula(object clauses, int limit)
@cython.locals(size=int, signed=bint, little=bint, block=bytes, data=cython.p_const_uchar, row=Py_ssize_t)
cdef void _unpack(Batch batch, object view, int limit) except *
