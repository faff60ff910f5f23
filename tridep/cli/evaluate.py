import tridep
from tridep.cli.inputs import check_inputs, protect
from tridep.cli.messages import show_json, show_result
from tridep.errors import InputError, UsageError, warn
from tridep.formats import check_writable, read
from tridep.formats.files import STANDARD, extension, source_name, writing
from tridep.formats.reading import read_parses
from tridep.metrics.evaluation import check_breakdown, compare
from tridep.sentence import Sentence


def evaluate(
    gold: str,
    system: str = STANDARD,
    *,
    against: str | None = None,
    no_punct: bool = False,
    by: str | None = None,
    report: str | None = None,
    model: str | None = None,
    json: bool = False,
    encoding: str | None = None,
) -> None:
    """Score parses against a treebank.

    usage: tridep evaluate GOLD SYSTEM [flags]

    With no SYSTEM, or -, it reads standard input.

      --against OTHER  a second system, with the p-value of the difference
      --no-punct       leave out punctuation
      --by B           break the scores down by `label` or `length`, or list each `confusion`
      --report PAGE    write an .html page: the scores, the confusions and the worst sentences
      --model M        for brackets: also score the tags of the words that M never saw
      --json           print the scores as JSON
      --encoding E     the encoding of the files, if it is not UTF-8
    """
    check_breakdown(by)
    check_inputs(gold, system, against, encoding=encoding)
    if report is not None:
        if extension(report) not in (".html", ".htm"):
            raise UsageError(f"--report needs a name that ends in .html, not {report!r}.")
        check_writable(report)
        protect([gold, system, against, model], "the input", report, "--report")

    def sentences(path: str, is_gold: bool = False) -> list[Sentence]:
        if found := (read if is_gold else read_parses)(path, encoding=encoding):
            if failures := sum(not sentence.forms for sentence in found):
                warn(f"{source_name(path)}: failed parses, scored with no brackets: {failures:,}.")
            return found
        raise InputError(
            f"{source_name(path)} is empty, with no sentence to score. Check the path."
        )

    expected, found = sentences(gold, is_gold=True), sentences(system)
    scores = tridep.evaluate(
        expected,
        found,
        punct=not no_punct,
        against=None if against is None else sentences(against),
        by=by,
        model=None if model is None else tridep.load(model),
    )
    if report is not None:
        from tridep.display.report import to_report

        title = f"{source_name(system)} against {source_name(gold)}"
        page = to_report(title, scores, compare(expected, found, not no_punct), len(expected))
        with writing(report) as file:
            file.write(page.encode())
    if json:
        show_json(scores.as_dict())
    else:
        show_result(str(scores))
