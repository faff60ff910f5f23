cdef extern from "lanes.h" nogil:
    enum:
        LANES, DEAD

    int padded(int size)
    float power_of_two(int exponent)
    int exponent_of(float score)
    unsigned flush_subnormals()
    void restore_subnormals(unsigned state)


# An edge is (PARENT, RULE, LEFT, RIGHT). In place of a rule it may have one of two marks.
cdef enum:
    PARENT, RULE, LEFT, RIGHT

cdef enum:
    WORD = -1  # LEFT is a row of emissions
    SAME = -2  # no unary rule: the parent is its child LEFT
    NOTHING = -1  # RIGHT, where there is no right child
    ROOT = 0  # the start symbol
