cimport cython
from inc2sat._engine cimport native
from inc2sat._engine.core cimport Engine
from inc2sat._engine.graph cimport Graph
from inc2sat._engine.ints cimport Ints

cdef bint is_due(Engine engine) noexcept
cdef void compact(Engine engine) except *
cdef void _move(Graph graph, Graph spare, int clause, int* numbers) noexcept
cdef int _renumber(int edge, int* numbers) noexcept
