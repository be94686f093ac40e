cimport cython
from inc2sat cimport _intake
from inc2sat._engine.storage cimport literals as coding
from inc2sat._engine.update cimport compaction
from inc2sat._engine.storage cimport native
from inc2sat._engine.storage.batch cimport Batch
from inc2sat._engine.engine cimport Engine
from inc2sat._front.workspace cimport Workspace

cdef class Solver:
    cdef Workspace _workspace
    cdef object __weakref__

    @cython.final
    cdef Workspace _work(self)
    @cython.final
    cdef bint _extend(self, Batch batch) except -1
