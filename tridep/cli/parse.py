import os
from collections.abc import Iterator
from functools import partial
from typing import Any

import tridep
from tridep.cli.inputs import answering, check_corpus, numbered_ids, protect
from tridep.cli.messages import progress_report, say
from tridep.cli.run import tuned
from tridep.errors import UsageError, warn
from tridep.formats import check_writable, write
from tridep.formats.documents.corpus import Corpus
from tridep.formats.files import STANDARD, extension
from tridep.formats.items import unbatched
from tridep.formats.writing import TABLES, choose_format, write_batches
from tridep.pipeline import selection
from tridep.pipeline.jobs import plan
from tridep.sentence import Sentence


def parse(
    *files: str,
    model: str | None = None,
    terms: str | None = None,
    input: str = "auto",
    output: str = STANDARD,
    format: str | None = None,
    head_rules: str | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    spaces: bool = False,
    enhanced: bool = False,
    phrases: bool = False,
    retag: bool = False,
    keep_heads: bool = False,
    confidence: bool = False,
    least_certain: int | None = None,
    rest: str | None = None,
    k_best: int | None = None,
    skip_bad: bool = False,
    text_field: str | None = None,
    id_field: str | None = None,
    elements: str | None = None,
    skip_elements: str | None = None,
) -> None:
    """Tag and parse text, records, markup or a treebank.

    usage: tridep parse [FILE|FOLDER...] [flags]

    With no FILE, or -, it reads standard input.

      --model M            a file, or a name: en (default), en-fast or a downloaded model
      --terms FILE         words that stay whole: FORM, or FORM, LEMMA and UPOS, on each line
      --input I            auto (default), text, lines, tokens, conllu, conllx, brackets, json,
                           csv, tsv, parquet, xml, html or markdown
      --text-field F       the field of a record that holds its text (default: text)
      --id-field F         the field that holds its id (default: id, or else its number)
      --elements E,E       parse only the text in these elements of XML or HTML
      --skip-elements E,E  leave these out
      --output PATH        a file, gzipped if it ends in .gz (default: standard output)
      --format F           conllu, conllx, json, brackets, csv, tsv, parquet or vrt
                           (default: by PATH and the model)
      --head-rules R       english, chinese or a file: turns phrase structure into dependencies
      --encoding E         the encoding of FILE, if it is not UTF-8
      --threads N          default: every core
      --scheduler ADDRESS  parse on a Dask cluster, or `local`, into the folder --output
      --spaces             write SpacesBefore and SpacesAfter, which give back the exact text
      --enhanced           fill DEPS with enhanced dependencies
      --phrases            give phrase structure too, in JSON, with a model that has both trees
      --retag              predict all tags and lemmas, not just the blank ones
      --keep-heads         keep the heads and labels that are given, and fill in the rest
      --confidence         give each arc or phrase a probability
      --least-certain N    write only the N most doubtful sentences, the worst first
      --rest PATH          and write the others there, unparsed, for the next round
      --k-best K           write up to K trees for each sentence, with their scores
      --skip-bad           go past malformed sentences and records, and report their lines
    """
    if format is None and extension(output) == ".tsv" and not scheduler:
        warn(f"{output} gets no table, since people keep CoNLL in .tsv files. Give --format tsv.")
    format = choose_format(format, output if scheduler is None else "", default="") or None
    if least_certain and (k_best or scheduler):
        other = "--k-best" if k_best else "--scheduler"
        raise UsageError(f"--least-certain does not go with {other}. Leave one of them out.")
    if scheduler and output == STANDARD:
        raise UsageError("--scheduler needs --output FOLDER, to put the parts in.")
    corpus = Corpus(
        files or STANDARD,
        input,
        encoding,
        text_field=text_field,
        id_field=id_field,
        elements=elements,
        skip_elements=skip_elements,
        skip_bad=skip_bad,
        output=output,
    )
    check_corpus(corpus, output, terms)
    if not scheduler:
        check_writable(output)
    protect([terms], "the terms", output)
    protect([head_rules], "the head rules", output)
    if skip_bad or least_certain or format in (*TABLES, "vrt"):  # it holds less than the input
        protect(corpus.files, "the input", output)
    if rest is not None:
        _check_rest(rest, output, least_certain)
        is_pool = extension(rest) == ".conllu" and not skip_bad  # which it may replace
        inputs = corpus.files * (not is_pool)
        protect([terms, head_rules, model, *inputs], "the input", rest, "--rest")
    with tuned():
        from tridep.pipeline.model import model_path

        protect([model_path(model)], "the model", output)
        loaded = tridep.load(model, terms=terms, encoding=encoding)
        job = plan(
            loaded,
            format,
            head_rules,
            spaces=spaces,
            enhanced=enhanced,
            phrases=phrases,
            retag=retag,
            keep_heads=keep_heads,
            confidence=confidence or bool(least_certain),
            k_best=k_best,
            skip_bad=skip_bad,
        )
    if confidence and job.format == "brackets":
        warn("brackets have no place for --confidence. Give --format json.")
    if scheduler:
        from tridep.cluster.connection import connect
        from tridep.cluster.driver import run

        with connect(scheduler, workers=threads) as client, progress_report() as report:
            parts = run(job, corpus, output, client, report)
        say(f"{output} holds {len(parts):,} part{'s' * (len(parts) != 1)}.")
        return
    if encoder := loaded._pipeline.analyzer.encoder():  # it may have to be downloaded
        with progress_report() as report:
            encoder.load(report)
    with tuned():
        items = answering(corpus.items(keep_heads, need_ids=job.format not in ("conllu", "conllx")))
        batches = partial(job.batches, threads=threads, ids=numbered_ids(corpus))
        if not least_certain:
            columns = job.columns(corpus)
            return write_batches(batches(items), output, format=job.format, columns=columns)

        def parsed(items: Any) -> Iterator[Sentence]:
            return (sentence for batch in batches(items) for sentence in batch.sentences())

        if rest is None:
            write(selection.least_certain(parsed(items), least_certain), output, format=job.format)
        else:
            doubtful, others = selection.with_rest(unbatched(items), parsed, least_certain)
            # The doubtful come first, since the rest may replace the input.
            write(doubtful, output, format=job.format)
            write(others, rest)


def _check_rest(rest: str, output: str, least_certain: int | None) -> None:
    if not least_certain:
        raise UsageError("--rest keeps what --least-certain N leaves. Give that too.")
    if os.path.realpath(rest) == os.path.realpath(output):
        raise UsageError("--rest and --output name the same place. Choose another name.")
    if choose_format(None, rest) not in ("conllu", "conllx", "json"):
        raise UsageError(
            "--rest holds words for the next parse. Give it a name such as rest.conllu."
        )
    check_writable(rest)
