cimport cython
from inc2sat._engine.storage cimport literals as coding
from inc2sat._engine.storage cimport native
from inc2sat._engine.engine cimport Engine
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints
from inc2sat._engine.query.walk cimport Walk

@cython.final
cdef class Answer:
    cdef Engine engine
    cdef Graph graph
    cdef Walk walk
    cdef Ints assumed
    cdef Py_ssize_t count
    cdef long long epoch
    cdef bint verdict

    @cython.locals(number=int)
    cdef bint ask(self, list assumptions) except -1
    cdef Py_ssize_t _assume_all(self) noexcept
    cdef bint is_current(self) noexcept
    cdef bint has_model(self) noexcept
    cdef list assumptions(self)
    cdef bint holds(self, int literal) noexcept
    cdef list model(self)
    cdef list changes(self)
    @cython.locals(one=int, other=int)
    cdef list core(self, Walk probe)
