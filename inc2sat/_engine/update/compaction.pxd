cimport cython
from inc2sat._engine.storage cimport native
from inc2sat._engine.engine cimport Engine
from inc2sat._engine.graph.graph cimport Graph
from inc2sat._engine.storage.ints cimport Ints

cdef bint is_due(Engine engine) noexcept
cdef void compact(Engine engine) except *
cdef void _move(Graph graph, Graph spare, int clause, int* numbers) noexcept
cdef int _renumber(int edge, int* numbers) noexcept
