from collections.abc import Iterator
from itertools import chain, islice

from tridep.cli.inputs import check_inputs
from tridep.errors import UsageError, warn
from tridep.formats import check_writable, write
from tridep.formats.files import STANDARD, source_name
from tridep.formats.reading import check_input, stream_treebank
from tridep.formats.writing import FORMATS, choose_format
from tridep.pipeline.jobs import choose_rules, with_heads
from tridep.sentence import Sentence


def convert(
    file: str = STANDARD,
    *,
    format: str | None = None,
    head_rules: str | None = None,
    output: str = STANDARD,
    input: str = "auto",
    encoding: str | None = None,
) -> None:
    """Write a treebank in another format.

    usage: tridep convert FILE --format F [flags]

    With no FILE, or -, it reads standard input.

      --format F      conllu, conllx, json or brackets (default: by the extension of PATH)
      --head-rules R  english (default), chinese or a file: turns brackets into dependencies
      --output PATH   a file, gzipped if it ends in .gz (default: standard output)
      --input I       auto (default), tokens, conllu, conllx, brackets or json
      --encoding E    the encoding of FILE, if it is not UTF-8
    """
    format = choose_format(format, output, default="conllu" if head_rules else "")
    if not format:
        raise UsageError(f"--format is required: one of {', '.join(FORMATS)}.")
    check_input(input)
    rules = choose_rules(format, head_rules)
    check_inputs(file, encoding=encoding)
    check_writable(output)
    sentences: Iterator[Sentence] = stream_treebank(file, input=input, encoding=encoding)
    first = list(islice(sentences, 1))
    if head_rules and first and first[0].tree is None:
        warn(f"{source_name(file)} has no brackets, so --head-rules changes nothing.")
    sentences = chain(first, sentences)
    write(sentences if rules is None else with_heads(sentences, rules), output, format=format)
