cimport cython
from inc2sat cimport _intake
from inc2sat._engine cimport coding, compaction, native
from inc2sat._engine.batch cimport Batch
from inc2sat._engine.core cimport Engine
from inc2sat._workspace cimport Workspace

cdef class Solver:
    cdef Workspace _workspace
    cdef object __weakref__

    @cython.final
    cdef Workspace _work(self)
    @cython.final
    cdef bint _extend(self, Batch batch) except -1
