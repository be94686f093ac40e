# What `native.x` means in compiled modules. native.py documents each name.
from cpython.exc cimport PyErr_CheckSignals

cdef extern from "native.h":
    void* table_grow(void* table, size_t count, size_t item, bint dense) except NULL
    void free "table_free"(void* table) noexcept
    int require_room "table_require_room"(long long size) except -1
    void densify "table_densify"(void* table) noexcept
    void discard "table_discard"(void* table) noexcept
    void table_prefetch(void* address) noexcept
    int plain_int(object value, int limit) noexcept
    int plain_item(object clause, bint last, int limit) noexcept
    int c_packed_int "packed_int"(const unsigned char* at, int size, bint signed_, bint little, int limit) noexcept

cdef struct Node:
    long long position
    int parent
    int marks
    int edges[2]
    int previous
    int next

cdef struct Member:
    int parked
    int child
    int next
    int previous

cdef struct Group:
    int descendants
    int ring
    int next_absorbed
    bint earlier

cdef struct Edge:
    int target
    int next
    int previous

cdef struct Merge:
    int absorbed
    int swallowed

cdef struct Vertex:
    int start
    int state

ctypedef fused Record:
    Node
    Member
    Group
    Edge
    Merge
    Vertex
    int

cdef inline Node* new_nodes() noexcept: return NULL
cdef inline Member* new_members() noexcept: return NULL
cdef inline Group* new_groups() noexcept: return NULL
cdef inline Edge* new_edges() noexcept: return NULL
cdef inline Merge* new_merges() noexcept: return NULL
cdef inline Vertex* new_vertices() noexcept: return NULL
cdef inline int* new_ints() noexcept: return NULL

cdef inline Record* grow(Record* table, Py_ssize_t count, bint dense) except NULL:
    return <Record*>table_grow(table, count, sizeof(Record), dense)

cdef inline int* grow_ints(int* table, Py_ssize_t count, bint dense) except NULL:
    return <int*>table_grow(table, count, sizeof(int), dense)

cdef inline void prefetch(Record* table, Py_ssize_t index) noexcept:
    table_prefetch(table + index)

cdef inline int lookahead() noexcept: return 16

cdef inline int check_signals() except -1:
    return PyErr_CheckSignals()

cdef inline int packed_int(const unsigned char* data, Py_ssize_t offset, int size, bint signed_, bint little, int limit) noexcept:
    return c_packed_int(data + offset, size, signed_, little, limit)
