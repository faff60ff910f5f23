"""The steps of a parse, which hand on their results in the atoms and so need no Python between."""

from cpython.ref cimport PyObject
from cpython.tuple cimport PyTuple_GET_ITEM

cdef enum:
    MOST_STAGES = 12


cdef class Stage(Scratch):
    """One thread's working memory for one step. It may be used for batch after batch."""

    cdef int run(self, Sentences batch) except -1 nogil:
        cdef Py_ssize_t sentence
        for sentence in range(batch.count):
            self.apply(words_of(batch, sentence))
        return 0

    cdef int apply(self, Words words) except -1 nogil:
        """The work on one sentence."""
        return 0


def run_stages(tuple stages not None, u32[:, ::1] atoms, const i32[::1] offsets):
    """Each stage does the whole batch in turn, so that its weights stay in the cache."""
    cdef Sentences batch = sentences_of(atoms, offsets)
    cdef PyObject* each[MOST_STAGES]
    cdef int i, count = len(stages)
    if count > MOST_STAGES or not all([isinstance(stage, Stage) for stage in stages]):
        raise TypeError("expected a few stages")
    if batch.count < 0 or offsets[batch.count] != atoms.shape[0]:
        raise ValueError("the offsets do not fit the atoms")
    for i in range(count):
        each[i] = PyTuple_GET_ITEM(stages, i)
    with nogil:
        for i in range(count):
            (<Stage>each[i]).run(batch)
