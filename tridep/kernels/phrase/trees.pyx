# cython: boundscheck=True
"""Builds trees and writes them. In Python, the two take longer than the network that finds them."""

from cpython.unicode cimport Py_UNICODE_ISALNUM

from tridep.kernels.types cimport i32

from tridep.tree import Tree, escaped, opening, with_escaped_start

cdef object new_object = object.__new__


def built_trees(
    list forms, list tags, const i32[:, ::1] spans, list confidences, list chains, int roots
):
    """A span is a start, an end and one of the `chains` of labels, and parents come first.

    The first `roots` of the chains are those of whole sentences.
    """
    # The highest node so far that starts at each word, and where it ends.
    cdef list nodes = [new_tree(tag, [form], None) for tag, form in zip(tags, forms)]
    cdef list ends = list(range(1, len(nodes) + 1)), trees = [], children
    cdef Py_ssize_t span, start, at
    for span in reversed(range(spans.shape[0])):
        start = at = spans[span, 0]
        children = []
        while at < spans[span, 1]:
            children.append(nodes[at])
            at = ends[at]
        for label in reversed(<list?>chains[spans[span, 2]]):
            children = [new_tree(label, children, confidences[span])]
        nodes[start], ends[start] = children[0], at
        if spans[span, 2] < roots:
            trees.append(children[0])
    return trees[::-1]


cdef inline new_tree(label, list children, confidence):
    tree = new_object(Tree)
    tree.label, tree.children, tree.confidence = label, children, confidence
    return tree


def bracketed(tree):
    """One line of Penn brackets."""
    cdef list parts = [], stack = [tree], children
    while stack:
        node = stack.pop()
        if node is None:
            # Some readers take `\)` for an escaped parenthesis.
            parts.append(" )" if (<str>parts[len(parts) - 1]).endswith("\\") else ")")
        elif isinstance(node, str):
            parts.append(" ")
            parts.append(node if is_alphanumeric(<str>node) else escaped(node))
        else:
            parts.append(opening(node.label))
            stack.append(None)
            children = node.children if type(node.children) is list else list(node.children)
            if children and may_look_empty(children[0]) and (word := with_escaped_start(node)):
                parts.append(" " + word)
                continue
            for child in reversed(children):
                stack.append(child)
    return "".join(parts)[1:]


cdef inline bint may_look_empty(child):
    return isinstance(child, str) and len(<str>child) and (<str>child)[0] in "0*"


cdef inline bint is_alphanumeric(str word) noexcept:
    cdef Py_UCS4 character
    for character in word:
        if not Py_UNICODE_ISALNUM(character):
            return False
    return True
