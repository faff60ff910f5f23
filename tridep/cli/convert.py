from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice
from typing import cast

from tridep import enhancing
from tridep.cli.inputs import answering, check_inputs, numbered_ids, protect
from tridep.errors import UsageError, warn
from tridep.formats import check_writable
from tridep.formats.detection import EXTENSIONS
from tridep.formats.documents.comments import followed
from tridep.formats.documents.corpus import Corpus, numbered
from tridep.formats.files import STANDARD, extension, source_name
from tridep.formats.reading import (
    check_input,
    open_input,
    read_with_pauses,
    refuse_text,
    treebank_files,
)
from tridep.formats.skipping import read_sound
from tridep.formats.writing import FORMATS, TABLES, choose_format, write_as_given
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.pipeline.jobs import choose_rules, require_room_for_deps, with_heads
from tridep.pipeline.naming import Namer
from tridep.sentence import Passage, Sentence

BATCH_SENTENCES = 100


def convert(
    file: str = STANDARD,
    *more: str,
    format: str | None = None,
    head_rules: str | None = None,
    output: str = STANDARD,
    input: str = "auto",
    encoding: str | None = None,
    skip_bad: bool = False,
    enhanced: bool = False,
) -> None:
    """Write a treebank in another format.

    usage: tridep convert FILE|FOLDER... --format F [flags]

    With no FILE, or -, it reads standard input.

      --format F      conllu, conllx, json, brackets, csv, tsv, parquet or vrt (default: by PATH)
      --head-rules R  english (default), chinese or a file: turns brackets into dependencies
      --output PATH   a file, gzipped if it ends in .gz (default: standard output)
      --input I       auto (default), tokens, conllu, conllx, brackets or json
      --encoding E    the encoding of FILE, if it is not UTF-8
      --skip-bad      go past malformed sentences, and report their lines
      --enhanced      make DEPS anew from the basic tree, without empty nodes
    """
    format = choose_format(format, output, default="conllu" if head_rules or enhanced else "")
    if not format:
        raise UsageError(f"--format is required: one of {', '.join(FORMATS)}.")
    if enhanced:
        require_room_for_deps(format)
    check_input(input)
    rules = choose_rules(format, head_rules)
    files = treebank_files([file, *more])
    check_inputs(*files, encoding=encoding)
    check_writable(output)
    protect([head_rules], "the head rules", output)
    if skip_bad or files != [file] or format in (*TABLES, "vrt"):  # it holds less than an input
        protect(files, "the input", output)
    namer = Namer(known=numbered_ids(Corpus(files, input, encoding)))

    def converted(path: str) -> Iterator[Sentence]:
        (found, blocks), source = open_input(path, input, encoding), source_name(path)
        refuse_text(blocks, found, source)
        items = (read_sound if skip_bad else read_with_pauses)(blocks, found, source)
        if format != "conllu":
            prefix = f"{source}:" * (files != [file])
            items = numbered(items, prefix) if found == "tokens" else followed(items)
        # A clean file of CoNLL-U comes back byte for byte, with or without ids.
        is_conllu = "conllu" in (input, EXTENSIONS.get(extension(path)) if input == "auto" else "")
        needs_names = format == "conllu" and found != "json" and not is_conllu
        for number, batch in enumerate(_batches(answering(items))):
            if head_rules and number == 0 and batch[0].tree is None:
                warn(f"{source} has no brackets, so --head-rules changes nothing.")
            has_new_heads = rules is not None and any(s.tree is not None for s in batch)
            batch = [with_heads(sentence, rules) for sentence in batch]
            if enhanced:
                batch = list(map(enhancing.enhanced, batch))
            yield from (
                namer.name(SentenceBatch.of(batch)).sentences()
                if has_new_heads or needs_names
                else batch
            )

    write_as_given(chain.from_iterable(map(converted, files)), output, format)


def _batches(items: Iterable[Sentence | Passage]) -> Iterator[list[Sentence]]:
    """No batch waits across a pause."""
    for is_sentence, run in groupby(items, lambda item: isinstance(item, Sentence)):
        while is_sentence and (batch := list(islice(run, BATCH_SENTENCES))):
            yield cast(list[Sentence], batch)
