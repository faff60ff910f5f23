from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import groupby
from typing import Any

import tridep
from tridep.cli.inputs import check_corpus, live_items, protect
from tridep.cli.run import tuned
from tridep.errors import UsageError
from tridep.formats import check_writable, write
from tridep.formats.documents.corpus import Corpus
from tridep.formats.files import STANDARD, extension, writing
from tridep.sentence import PAUSE, Sentence

FORMATS = ("kwic", "conllu", "json", "csv")
EXTENSIONS = {".conllu": "conllu", ".json": "json", ".jsonl": "json", ".csv": "csv"}


@tuned()
def search(
    pattern: str,
    *files: str,
    model: str | None = None,
    terms: str | None = None,
    enhanced: bool = False,
    count: str | None = None,
    format: str | None = None,
    output: str = STANDARD,
    input: str = "auto",
    encoding: str | None = None,
    threads: int | None = None,
    text_field: str | None = None,
    id_field: str | None = None,
    elements: str | None = None,
    skip_elements: str | None = None,
) -> None:
    """Find words by their place in the tree, with Semgrex's patterns.

    usage: tridep search PATTERN [FILE|FOLDER...] [flags]

    A treebank is searched as it is. Text is parsed first. With no FILE, or -, it reads standard
    input.

      tridep search '{upos:VERB}=v >nsubj {lemma:she}' novel.txt --count v.lemma

      {lemma:eat;upos:/NOUN|PROPN/}=name   a word; {} is any, {$} the root, and !{...} any other
      A >label B, A <label B               A governs B; A depends on B. The label is optional.
      A >> B, A << B                       the same through a chain
      A . B, A .. B                        A is just before B; anywhere before it
      !>obj {}, ?>obj {}, [>a {} | >b {}]  a relation that is absent, optional, or one of several

      --model M      the model that parses text, as a file or a name (default: en)
      --terms FILE   words that stay whole, as in `tridep parse`
      --enhanced     follow the relations of DEPS, which are made if they are missing
      --count K,K    count the matches by NAME.FIELD, such as v.lemma, v.subtree or doc.author
      --format F     kwic, conllu, json or csv (default: by the extension of PATH, or kwic)
      --output PATH  a file, gzipped if it ends in .gz (default: standard output)
      --input I      as for `parse` (default: auto)
      --encoding E   the encoding of FILE, if it is not UTF-8
      --threads N    for parsing (default: every core)

    For records and markup, as in `tridep parse`:

      --text-field F       the field that holds the text
      --id-field F         the field that holds the id
      --elements E,E       the only elements to read
      --skip-elements E,E  those to leave out
    """
    from tridep.searching import api, concordance, counting, results, syntax

    parsed = syntax.parse_pattern(pattern)
    tally = counting.Tally(count, parsed) if count else None
    format = format or EXTENSIONS.get(extension(output), "kwic")
    if format not in FORMATS:
        raise UsageError(f"--format must be one of {', '.join(FORMATS)}, not {format!r}.")
    if tally and format == "conllu":
        raise UsageError("counts cannot be written as conllu. Use --format csv or json.")
    corpus = Corpus(
        files or STANDARD,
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
    protect([*corpus.files, terms], "the input", output)
    if model is not None:
        from tridep.pipeline.model import model_path

        protect([model_path(model)], "the model", output)

    items = live_items(corpus)
    load = cache(lambda: tridep.load(model, terms=terms, encoding=encoding))
    matches = api.matches(parsed, _trees(items, input == "tokens", load, threads), enhanced)
    if tally:
        lines = results.counts_as_lines(tally.count(matches), tally.keys, format)
    elif format == "conllu":
        return write(results.matching_sentences(matches), output, format=format)
    elif format == "json":
        lines = results.matches_as_json(matches)
    elif format == "csv":
        lines = results.matches_as_csv(matches, parsed.names)
    else:
        lines = concordance.kwic_lines(matches)
    with writing(output) as file:
        for line in lines:
            file.write(line.encode(errors="backslashreplace"))


def _trees(
    items: Iterable[Any], are_tokens: bool, load: Callable[[], "tridep.Model"], threads: int | None
) -> Iterator[Sentence]:
    """Treebanks and texts may come in any order. The model is loaded only for a text."""
    is_text = False

    def needs_parsing(item: object) -> bool:
        nonlocal is_text
        if item is not PAUSE:
            is_text = are_tokens or not isinstance(item, Sentence)
        return is_text

    for unparsed, run in groupby(items, needs_parsing):
        if unparsed:
            yield from load().stream(run, threads=threads)
        else:
            yield from (item for item in run if item is not PAUSE)
