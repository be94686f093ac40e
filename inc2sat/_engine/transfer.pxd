cimport cython
from inc2sat._engine.storage.batch cimport Batch
from inc2sat._engine.engine cimport Engine

cpdef tuple export_clauses(Engine engine)
@cython.locals(values=bytearray, variable=int)
cpdef bytearray export_model(Engine engine, int start, int stop)
cpdef list export_changes(Engine engine)
cpdef restore(Engine engine, Batch batch, list scopes, bytes model)
