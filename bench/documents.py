"""Documents at scale: the speed of records beside plain text, and the memory for large inputs.

python -m bench.documents speed  [--records 1000000] [--model en-fast] [--threads 1]
python -m bench.documents memory [--records 1000000] [--megabytes 500] [--model en-fast]

With --model none, `memory` only reads, and writes one sentence's rows for each passage.
"""

import csv
import json
import tempfile
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path
from xml.sax.saxutils import escape

import fire

import tridep
from bench.common import Cost, data, header, row, run

WITHOUT_A_MODEL = """
import sys, tridep
from tridep.formats.documents.corpus import Corpus
passages = Corpus(sys.argv[1]).items()
sentences = (tridep.Sentence(p.text.split(), doc_id=p.doc_id, meta=p.meta) for p in passages)
tridep.write(sentences, sys.argv[2])
"""


def texts() -> Iterator[str]:
    """Short real sentences, without end."""
    sentences = tridep.read(data() / "en_ewt" / "train.conllu")
    return cycle(sentence.text for sentence in sentences if 5 <= len(sentence) <= 25)


def write_records(path: Path, count: int) -> Path:
    records = ((f"r{n}", text, n % 5) for n, text in enumerate(islice(texts(), count)))
    fields = ("id", "text", "stars")
    with path.open("w", encoding="utf-8", newline="") as file:
        if path.suffix == ".csv":
            csv.writer(file).writerow(fields)
            csv.writer(file).writerows(records)
        elif path.suffix == ".jsonl":
            file.writelines(json.dumps(dict(zip(fields, record))) + "\n" for record in records)
        else:
            file.writelines(f"{text}\n\n" for _, text, _ in records)
    return path


def write_xml(path: Path, megabytes: float) -> Path:
    sentences = map(escape, texts())
    with path.open("wb") as file:
        file.write(b"<TEI><text><body>\n")
        while file.tell() < megabytes * 1e6:
            first, second, third = (" ".join(islice(sentences, 2)) for _ in range(3))
            file.write(f'<p>{first} <hi rend="i">{second}</hi><pb/>\n{third}</p>\n'.encode())
        file.write(b"</body></text></TEI>\n")
    return path


def parse(source: Path, format: str, model: str, threads: int = 1) -> Cost:
    """The output goes nowhere, since that of 500 MB would fill a disk."""
    if model == "none":
        return run("-c", WITHOUT_A_MODEL, source, source.with_name(f"out.{format}"))
    flags = ["--model", model, "--threads", threads, "--format", format, "--output", "/dev/null"]
    return run("-m", "tridep", "parse", source, *flags)


def speed(records: int = 1_000_000, model: str = "en-fast", threads: int = 1) -> None:
    """The plain text has the same words, a paragraph for each record. Start-up is left out."""
    header("Input", "Output", "Seconds", "CPU seconds", "Speed beside plain text")
    with tempfile.TemporaryDirectory() as folder:
        start = parse(write_records(Path(folder, "one.txt"), 1), "conllu", model, threads)
        sources = [write_records(Path(folder, f"a.{e}"), records) for e in ("txt", "jsonl", "csv")]
        for format in ("conllu", "csv"):
            costs = [parse(source, format, model, threads) for source in sources]
            spent = [
                c.cpu - start.cpu if threads == 1 else c.seconds - start.seconds for c in costs
            ]
            for source, cost, own in zip(sources, costs, spent):
                row(source.suffix, format, cost.seconds, cost.cpu, f"{spent[0] / own:.0%}")


def memory(records: int = 1_000_000, megabytes: float = 500, model: str = "en-fast") -> None:
    header("Input", "Output", "MB at a tenth of it", "MB")
    cases = [
        ("a.jsonl", "parquet", write_records, records, "records"),
        ("a.csv", "csv", write_records, records, "records"),
        ("a.xml", "vrt", write_xml, megabytes, "MB"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for name, format, make, size, unit in cases:
            sizes = (type(size)(size / 10), size)
            peaks = [parse(make(Path(folder, name), n), format, model).megabytes for n in sizes]
            row(f"{name}, {size:,} {unit}", format, *map(round, peaks))


if __name__ == "__main__":
    fire.Fire({"speed": speed, "memory": memory})
