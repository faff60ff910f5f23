from collections.abc import Iterator
from itertools import chain

import tridep
from tridep.cli.inputs import check_inputs, live_items, protect
from tridep.errors import UsageError, warn
from tridep.formats import check_writable
from tridep.formats.files import STANDARD, extension, writing
from tridep.formats.reading import check_input
from tridep.sentence import PAUSE, Sentence


def show(
    file: str = STANDARD,
    *,
    output: str = STANDARD,
    model: str | None = None,
    terms: str | None = None,
    input: str = "auto",
    encoding: str | None = None,
) -> None:
    """Draw trees in the terminal, as SVG or as an HTML page.

    usage: tridep show [FILE] [flags]

    A treebank is drawn as it is. Text is parsed first. With no FILE, or -, it reads standard input.

      --output PATH  tree.svg for the first sentence, trees.html or trees.txt for all
      --model M      the model that parses text, as a file or a name (default: en)
      --terms FILE   words that stay whole, as in `tridep parse`
      --input I      auto (default), text, lines, tokens, conllu, conllx, brackets or json
      --encoding E   the encoding of FILE, if it is not UTF-8
    """
    from tridep import display

    kind = extension(output)
    if kind not in (".svg", ".html", ".htm", ".txt", ""):
        raise UsageError(f"--output must end in .svg, .html or .txt, not {kind}.")
    check_input(input)
    check_inputs(file, terms, encoding=encoding)
    check_writable(output)
    protect([file], "the input", output)
    protect([terms], "the terms", output)
    if model is not None:
        from tridep.pipeline.model import model_path

        protect([model_path(model)], "the model", output)
    sentences = _trees(file, model, terms, input, encoding)
    with writing(output) as out:
        if kind == ".svg":
            if (first := next(sentences, None)) is not None:
                out.write(display.to_svg(first).encode())
            if next(sentences, None) is not None:
                warn(f"{output} has only the first sentence. An .html page holds them all.")
        elif kind in (".html", ".htm"):
            out.write(display.to_html(list(sentences)).encode())
        else:
            for sentence in sentences:
                out.write(f"{display.to_text(sentence).rstrip()}\n\n".encode())


def _trees(
    file: str, model: str | None, terms: str | None, input: str, encoding: str | None
) -> Iterator[Sentence]:
    items = live_items([file], input, encoding)
    first = next((item for item in items if item is not PAUSE), None)
    if first is None:
        return
    if isinstance(first, Sentence) and input != "tokens":
        yield from (item for item in chain([first], items) if isinstance(item, Sentence))
    else:
        yield from tridep.load(model, terms=terms, encoding=encoding).stream(chain([first], items))
