import tridep
from tridep.cli.inputs import check_inputs
from tridep.cli.messages import show_json, show_result
from tridep.errors import InputError, UsageError
from tridep.formats import read
from tridep.formats.files import STANDARD, source_name
from tridep.sentence import Sentence


def evaluate(
    gold: str,
    system: str = STANDARD,
    *,
    against: str | None = None,
    no_punct: bool = False,
    by: str | None = None,
    model: str | None = None,
    json: bool = False,
    encoding: str | None = None,
) -> None:
    """Score parses against a treebank.

    usage: tridep evaluate GOLD SYSTEM [flags]

    With no SYSTEM, or -, it reads standard input.

      --against OTHER  a second system, with the p-value of the difference
      --no-punct       leave out punctuation
      --by B           break the scores down by `label` or `length`
      --model M        for brackets: also score the tags of the words that M never saw
      --json           print the scores as JSON
      --encoding E     the encoding of the files, if it is not UTF-8
    """
    if by not in (None, "label", "length"):
        raise UsageError(f"--by must be label or length, not {by!r}.")
    check_inputs(gold, system, against, encoding=encoding)

    def sentences(path: str) -> list[Sentence]:
        if found := read(path, encoding=encoding):
            return found
        raise InputError(
            f"{source_name(path)} is empty, with no sentence to score. Check the path."
        )

    scores = tridep.evaluate(
        sentences(gold),
        sentences(system),
        punct=not no_punct,
        against=None if against is None else sentences(against),
        by=by,
        model=None if model is None else tridep.load(model),
    )
    if json:
        show_json(scores.as_dict())
    else:
        show_result(str(scores))
