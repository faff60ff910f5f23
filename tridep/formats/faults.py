"""Faults of the input, such as heads that make no tree. Blank heads and several roots are none."""

import shlex
from collections.abc import Callable, Iterable, Iterator
from typing import NoReturn

from tridep.errors import InputError
from tridep.sentence import Sentence, locate, require_columns

OnFault = Callable[[str], bool | None]  # true to leave the faulty sentence out


def refuse(fault: str) -> NoReturn:
    raise InputError(fault)


def tree_faults(sentence: Sentence) -> Iterator[str]:
    """A message for each head out of range and each cycle, without a final remedy."""
    heads, size = [0, *sentence.heads], len(sentence)
    reached_from = [0] * (size + 1)
    for start, head in enumerate(sentence.heads, 1):
        if head is not None and not 0 <= head <= size:
            words = f"{size} word{'s' * (size != 1)}"
            yield f"{locate(sentence, start)}: HEAD is {head}, but {_name(sentence)} has {words}."
        word: int | None = start
        while word and 0 < word <= size and not reached_from[word]:
            reached_from[word] = start
            word = heads[word]
        if word and 0 < word <= size and reached_from[word] == start:
            yield _describe_cycle(sentence, word)


def _name(sentence: Sentence) -> str:
    identifier = sentence.comment("sent_id")
    return f"the sentence {identifier or ' '.join(sentence.forms[:6])[:40]!r}"


def _describe_cycle(sentence: Sentence, word: int) -> str:
    cycle = [word]
    while (head := sentence.heads[cycle[-1] - 1] or word) != word:
        cycle.append(head)
    cycle.sort()
    if len(cycle) == 1:
        what = f"word {word} is its own head"
    else:
        listed = ", ".join(map(str, cycle[:-1][:10])) + (" ..." if len(cycle) > 11 else "")
        what = f"words {listed} and {cycle[-1]} head each other"
    return f"{locate(sentence, cycle[0])}: {what}, a cycle in {_name(sentence)}."


def require_trees(sentences: Iterable[Sentence]) -> None:
    """Raise InputError for the first fault."""
    for sentence in sentences:
        require_columns(sentence)
        for fault in tree_faults(sentence):
            if not sentence.source:
                raise InputError(f"{fault} Mend its heads.")
            command = f"tridep check {shlex.quote(sentence.source)}"
            raise InputError(f"{fault} Run `{command}` to list every fault.")
