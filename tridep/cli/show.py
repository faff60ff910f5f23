import os
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

import tridep
from tridep.cli.inputs import check_corpus, live_items, protect
from tridep.errors import InputError, UsageError, warn
from tridep.formats import check_writable
from tridep.formats.documents.corpus import Corpus
from tridep.formats.files import STANDARD, extension, source_name, writing
from tridep.sentence import PAUSE, Sentence

_END = 10**12  # of a range that is left open


def show(
    file: str = STANDARD,
    *,
    sentences: str | None = None,
    output: str = STANDARD,
    model: str | None = None,
    terms: str | None = None,
    input: str = "auto",
    encoding: str | None = None,
    text_field: str | None = None,
    id_field: str | None = None,
    elements: str | None = None,
    skip_elements: str | None = None,
) -> None:
    """Draw trees in the terminal, as SVG or as an HTML page.

    usage: tridep show [FILE] [flags]

    A treebank is drawn as it is. Text is parsed first. With no FILE, or -, it reads standard input.
    Arcs with a low `Confidence=` stand out.

      --sentences S  only these, by their places from 1, as in 3,10-20 or 50-
      --output PATH  tree.svg for the first sentence, trees.html or trees.txt for all
      --model M      the model that parses text, as a file or a name (default: en)
      --terms FILE   words that stay whole, as in `tridep parse`
      --input I      as for `parse` (default: auto)
      --encoding E   the encoding of FILE, if it is not UTF-8

    For records and markup, as in `tridep parse`:

      --text-field F       the field that holds the text
      --id-field F         the field that holds the id
      --elements E,E       the only elements to read
      --skip-elements E,E  those to leave out
    """
    from tridep import display

    kind = extension(output)
    if kind not in (".svg", ".html", ".htm", ".txt", ""):
        raise UsageError(f"--output must end in .svg, .html or .txt, not {kind}.")
    places = None if sentences is None else _places(sentences)
    corpus = Corpus(
        file,
        input,
        encoding,
        text_field=text_field,
        id_field=id_field,
        elements=elements,
        skip_elements=skip_elements,
        output=output,
    )
    check_corpus(corpus, output, terms)
    check_writable(output)
    protect(corpus.files, "the input", output)
    protect([terms], "the terms", output)
    if model is not None:
        from tridep.pipeline.model import model_path

        protect([model_path(model)], "the model", output)
    trees = _trees(corpus, model, terms)
    if places is not None:
        trees = _selected(trees, places, source_name(file))
    with writing(output) as out:
        if kind == ".svg":
            if (first := next(trees, None)) is not None:
                out.write(display.to_svg(first).encode())
            if next(trees, None) is not None:
                warn(f"{output} has only the first sentence. An .html page holds them all.")
        elif kind in (".html", ".htm"):
            out.write(display.to_html(list(trees)).encode())
        else:
            colour = output == STANDARD and sys.stdout.isatty() and not os.environ.get("NO_COLOR")
            for tree in trees:
                out.write(f"{display.to_text(tree, colour=colour).rstrip()}\n\n".encode())


def _places(text: str) -> list[range]:
    places = []
    for part in text.replace(" ", "").split(","):
        match = re.fullmatch(r"([0-9]{1,12})(?:(-)([0-9]{0,12}))?", part)
        first, last = (match[1], (match[3] or _END) if match[2] else match[1]) if match else (0, 0)
        if not 0 < int(first) <= int(last):
            raise UsageError(f"--sentences takes places from 1, as in 3,10-20, not {part!r}.")
        places.append(range(int(first), int(last) + 1))
    return places


def _selected(trees: Iterable[Sentence], places: list[range], source: str) -> Iterator[Sentence]:
    """In the order of the file. A sentence without an id is named by its place."""
    place, last = 0, max(run[-1] for run in places)
    for place, tree in enumerate(trees, 1):
        if any(place in run for run in places):
            yield replace(tree, comments=[*tree.comments, f"# sent_id = {place}"])
        if place == last:
            return
    size = f"{source} has only {place:,} sentence{'s' * (place != 1)}"
    if place < min(run[0] for run in places):
        raise InputError(f"{size}. Choose --sentences among them.")
    if place < max(run[0] if run[-1] == _END else run[-1] for run in places):
        warn(f"{size}, so --sentences runs past its end.")


def _trees(corpus: Corpus, model: str | None, terms: str | None) -> Iterator[Sentence]:
    items = live_items(corpus)
    first = next((item for item in items if item is not PAUSE), None)
    if first is None:
        return
    if isinstance(first, Sentence) and corpus.input != "tokens":
        yield from (item for item in chain([first], items) if isinstance(item, Sentence))
    else:
        loaded = tridep.load(model, terms=terms, encoding=corpus.encoding)
        yield from loaded.stream(chain([first], items))
