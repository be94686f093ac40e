cimport cython
from inc2sat._engine.storage cimport native
from inc2sat._engine.storage.batch cimport Batch

cpdef int literal(object value, int limit) except 0
cpdef list literals(object values, int limit)
cdef _gather(Batch batch, object clause, int limit)
cpdef Batch formula(object clauses, int limit)
@cython.locals(size=int, signed=bint, little=bint, block=bytes, data=cython.p_const_uchar, row=Py_ssize_t)
cdef void _unpack(Batch batch, object view, int limit) except *
