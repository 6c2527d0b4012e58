# Named tuples, made in a fifth of the time that calling their class takes.

from cpython.object cimport PyTypeObject
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_SET_ITEM

cdef extern from "Python.h":
    object PyType_GenericAlloc(PyTypeObject*, Py_ssize_t)
    void PyObject_GC_UnTrack(void*)


cdef inline object new_record(kind, tuple values):
    """The values must not lead back to it, as the collector of cycles is told to pass it over."""
    cdef Py_ssize_t at
    record = PyType_GenericAlloc(<PyTypeObject*>kind, len(values))
    for at in range(len(values)):
        Py_INCREF(values[at])
        PyTuple_SET_ITEM(record, at, values[at])
    PyObject_GC_UnTrack(<void*>record)
    return record


cdef inline acyclic(values):
    """Return a list or a tuple that is kept for long, and tell the collector to pass it over."""
    PyObject_GC_UnTrack(<void*>values)
    return values
