cimport cython

@cython.locals(text=bytearray, width=int, end=Py_ssize_t, variable=int, rest=cython.uint)
cpdef str model_lines(bytes values, int start, int stop)
