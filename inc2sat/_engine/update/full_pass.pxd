from inc2sat._engine.graph.order cimport Order
from inc2sat._engine.update.region cimport Region

cdef int rebuild(Region region, Order order, int newest, bint undoable) noexcept
cdef int _gather_clauses(Region region, int newest) noexcept
cdef void _enter_pieces(Region region, Order order, int clauses) noexcept
