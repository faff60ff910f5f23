from contextlib import suppress
from shlex import quote
from typing import Any

from tridep.catalogue.cache import home, is_installed
from tridep.catalogue.treebanks import RELEASE, Treebank, trainable, treebanks
from tridep.catalogue.web_text import has_strong_teacher
from tridep.cli.messages import progress_report, say, show_json, show_result, table
from tridep.errors import ModelError, UsageError

MOST_HELPED = 500_000  # training words; a larger treebank leaves a teacher's text little to add


def download(
    name: str | None = None,
    *,
    preset: str | None = None,
    encoder: str | None = None,
    raw: str | None = None,
    encoding: str | None = None,
    force: bool = False,
    threads: int | None = None,
    list: bool = False,
    json: bool = False,
    teach: bool = False,
    raw_words: int | None = None,
) -> None:
    """Get a model for a language: fetch its UD treebank, train, and keep the result.

    usage: tridep download LANGUAGE|TREEBANK [flags]      such as fi, Finnish or fi_tdt
           tridep download [LANGUAGE] --list

      --list         show the treebanks, with size, licence and what is installed
      --teach        more accuracy at the same speed, for about half an hour more of two cores:
                     learn also from web text that a transformer labels
      --raw-words N  the most words to label (default with --teach: up to a million)
      --preset P     fast, default, accurate (the default here) or best
      --encoder E    as in `tridep train`
      --raw FILE     your own text to learn from as well
      --encoding E   the encoding of that file, if it is not UTF-8
      --force        train anew, even if the model is installed
      --threads N    default: every core
      --json         print the result as JSON

    TRIDEP_HOME names the folder for models. TRIDEP_UD_URL names a mirror of the treebanks, and
    TRIDEP_TEXT_URL one of CC-100.
    """
    if list:
        return _list(name, json)
    if name is None:
        raise UsageError("name a language, as in `tridep download fi`, or see them with --list.")
    from tridep.downloading.api import install  # slow to import
    from tridep.downloading.order import Order

    order = Order(preset, encoder, raw, encoding, teach, raw_words)
    with progress_report() as report:
        treebank, path, model = install(name, order, force, threads, report)
    facts = {"model": _shortest_name(treebank, str(path)), "path": str(path), **model.info}
    facts.setdefault("licence", treebank.licence)
    if json:
        return show_json(facts)
    show_result(_summary(treebank, facts))


def _list(name: str | None, json: bool) -> None:
    shown = trainable(name) if name else [each for each in treebanks() if each.is_trainable]
    if json:
        return show_json(list(map(_entry, shown)))
    rows = [("Treebank", "Language", "Training words", "Licence", "")] + [
        (t.code, t.language, f"{t.training_words:,}", t.licence, _marks(t)) for t in shown
    ]
    widths = [max(map(len, column)) for column in zip(*rows)]
    layout = "{{:{}}}  {{:{}}}  {{:>{}}}  {{:{}}}  {{}}".format(*widths)
    show_result("\n".join(layout.format(*row).rstrip() for row in rows))
    say(f"These are the treebanks of UD {RELEASE}. NC means non-commercial use only.")
    say(f"Models are kept in {home()}.")


def _entry(treebank: Treebank) -> dict[str, Any]:
    return {
        "code": treebank.code,
        "language": treebank.language,
        "repository": treebank.repository,
        "words": treebank.training_words,
        "licence": treebank.licence,
        "non_commercial": treebank.is_non_commercial,
        "default": treebank.is_default,
        "installed": is_installed(treebank),
    }


def _marks(treebank: Treebank) -> str:
    return ", ".join(["default"] * treebank.is_default + ["installed"] * is_installed(treebank))


def _shortest_name(treebank: Treebank, path: str) -> str:
    """What --model needs in order to find the model at `path`."""
    from tridep.pipeline.model import model_path

    for name in [treebank.language_code] * treebank.is_default + [treebank.code]:
        with suppress(ModelError):
            if model_path(name) == path:
                return name
    return path


def _summary(treebank: Treebank, facts: dict[str, Any]) -> str:
    rows: list[tuple[str, object]] = [("Treebank", treebank.repository), ("Model", facts["path"])]
    titles = {"test": "Test, gold words", "test_from_text": "Test, plain text"}
    for key, title in titles.items() if "test" in facts else [("dev", "Dev, gold words")]:
        if scores := facts.get(key):
            rows.append((title, ", ".join(f"{name} {x:.2f}" for name, x in scores.items())))
    rows.append(("Licence", _terms(treebank)))
    if "text_source" in facts:
        rows.append(("Raw text", f"CC-100, under Common Crawl's terms: {facts['text_terms']}"))
    if _would_gain(treebank, facts):
        command = f"tridep download {treebank.code} --teach"
        rows.append(("More accuracy", f"`{command}` also learns from web text."))
    example = facts.get("example", "It works.")
    rows.append(("Try", f"echo {quote(example)} | tridep parse --model {quote(facts['model'])}"))
    return table(rows)


def _would_gain(treebank: Treebank, facts: dict[str, Any]) -> bool:
    is_plain = "source" in facts and "teaching" not in facts and facts.get("preset") != "best"
    return is_plain and has_strong_teacher(treebank) and treebank.training_words <= MOST_HELPED


def _terms(treebank: Treebank) -> str:
    if not treebank.is_non_commercial:
        return treebank.licence
    terms = f"{treebank.licence}: for non-commercial use only."
    if "-ND" in treebank.licence:
        terms += " It also forbids sharing derived works."
    free = [each.code for each in trainable(treebank.language_code) if not each.is_non_commercial]
    return terms + (f" Without that limit: {', '.join(free)}." if free else "")
