cimport cython
from inc2sat._engine.storage cimport literals as coding
from inc2sat._engine.query.answer cimport Answer
from inc2sat._engine.engine cimport Engine
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.graph.paths cimport Paths
from inc2sat._engine.query.probing cimport Prober

@cython.final
cdef class Queries:
    cdef Engine engine
    cdef Graph graph
    cdef Answer probe
    cdef Prober prober
    cdef Paths paths

    cdef list components(self)
    cdef list propagate(self, list assumptions)
    cdef list backbone(self, list assumptions)
    cdef list _implied(self, list assumptions, int known)
    cdef list core(self, Answer answer)
    cdef list refute(self, list core)
    cdef tuple _spell(self, int start, list path)
