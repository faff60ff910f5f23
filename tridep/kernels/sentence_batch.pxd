cdef class Heading:
    cdef public list comments, multiword_tokens, empty_nodes
    cdef public object tree, score, rank, source, line, on_one_line, text_index, extra_columns
    cdef public object doc_id, meta, markup, passage
    cpdef comment(self, str key)


cdef class SentenceBatch:
    cdef readonly list headings
    cdef readonly object offsets
    cdef list bounds  # the same numbers, which are quicker to read one by one
    cdef readonly Py_ssize_t longest  # the words of its longest sentence
    cdef public object forms, lemmas, starts, ends
    cdef public list upos, xpos, feats, heads, deprels, deps, misc, confidences
    cpdef list column(self, str name)


cdef Heading new_heading(list comments, list multiword_tokens, source, line)
