from inc2sat._engine.engine cimport Engine
from inc2sat._engine.graph.graph cimport Graph

cpdef check(Engine engine)
cdef _check_order(Engine engine)
cdef list _edge_list(Graph graph, int literal, int edge)
cdef _check_edges(Engine engine, list live)
cdef _check_components(Graph graph)
cdef _check_merges(Engine engine)
