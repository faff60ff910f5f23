"""Enhanced dependencies: the F1 of their edges, and what the official validator says of them.

python -m bench.enhanced [--part test] [--validate]
"""

import re
import tempfile
from collections import Counter
from io import StringIO
from pathlib import Path

import fire
from udtools.validator import Validator

import tridep
from bench.common import data, header, official_scores, row
from tridep.enhancing import enhanced

VALIDATED = "en_ewt_2.16 fr_sequoia pt_bosque ru_taiga wo_wtb zh_gsd he_htb ug_udt".split()


def edge_f1(gold: list[tridep.Sentence], system: list[tridep.Sentence]) -> float:
    """The edges of empty nodes count as missed, although the official ELAS leaves them out."""
    right, made = (
        {(n, w.id, edge) for n, s in enumerate(sentences) for w in s for edge in w.deps.split("|")}
        for sentences in (gold, system)
    )
    return 200 * len(right & made) / (len(right) + len(made))


def faults(sentences: list[tridep.Sentence], language: str) -> Counter[str]:
    """The validator's errors at its highest level, by their kind."""
    report = StringIO()
    with tempfile.TemporaryDirectory() as folder:
        tridep.write(sentences, file := Path(folder, "out.conllu"))
        Validator(lang=language, level=5, output=report, max_store=0).validate_files([file])
    return Counter(re.findall(r"\[(L\d (?!WARNING)\w+ [\w-]+)\]", report.getvalue()))


def main(part: str = "test", validate: bool = False) -> None:
    folder, model = data() / "en_ewt_2.16", tridep.load()
    file, other = folder / f"{part}.conllu", data() / "en_gum" / "dev.conllu"
    header("Treebank", "From", "Edge F1", "ELAS")
    for path in file, other:
        gold = tridep.read(path)
        system = list(map(enhanced, gold))
        scores = edge_f1(gold, system), official_scores(path, system)["ELAS"]
        row(f"{path.parent.name} {path.stem}", "gold trees", *scores)
        parsed = model.parse(path.with_suffix(".txt").read_text(encoding="utf-8"))
        row("", "plain text", "", official_scores(path, map(enhanced, parsed))["ELAS"])
    if validate:
        header("Treebank, 200 sentences", "Words", "New errors")
        for name in VALIDATED:
            gold, language = tridep.read(data() / name / f"{part}.conllu")[:200], name[:2]
            new = faults(list(map(enhanced, gold)), language) - faults(gold, language)
            row(name, sum(map(len, gold)), dict(new))


if __name__ == "__main__":
    fire.Fire(main)
