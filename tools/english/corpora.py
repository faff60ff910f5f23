"""The trees and the text, from a folder with the corpora that the models' card names."""

from dataclasses import replace
from pathlib import Path

import tridep
from tools.english.conventions import Conventions, with_shared_phrases
from tridep import Sentence

CRAFT_STEP = 3  # every tree of it would outweigh all other genres
FREE_WORDS = 1_500_000  # of en-free.txt, whose paragraphs are shuffled


def dependency_trees(data: Path) -> list[Sentence]:
    """GUM's sentences carry their phrases too."""
    ewt = tridep.read(data / "en_ewt_2.16" / "train.conllu")
    gum = map(Conventions(ewt).imposed_on, tridep.read(data / "en_gum_free" / "train.conllu"))
    phrases = brackets(data / "en_gum_free" / "train.mrg")
    return ewt + [replace(s, tree=own.tree) for s, own in zip(gum, phrases, strict=True)]


def phrase_trees(data: Path) -> list[Sentence]:
    craft = brackets(data / "en_craft" / "train.mrg")
    return brackets(data / "en_masc" / "train.mrg") + craft[::CRAFT_STEP]


def dependency_dev(data: Path) -> list[Sentence]:
    return tridep.read(data / "en_ewt_2.16" / "dev.conllu")


def phrase_dev(data: Path) -> list[Sentence]:
    return brackets(data / "en_masc" / "dev.mrg")


def raw_text(data: Path) -> str:
    """All of the everyday text, and the start of the other."""
    paragraphs, words = [(data / "raw" / "en-everyday.txt").read_text("utf-8")], 0
    for paragraph in (data / "raw" / "en-free.txt").read_text("utf-8").split("\n\n"):
        if (words := words + len(paragraph.split())) <= FREE_WORDS:
            paragraphs.append(paragraph)
    return "\n\n".join(paragraphs) + "\n"


def brackets(path: Path) -> list[Sentence]:
    return [replace(s, tree=with_shared_phrases(s.tree)) for s in tridep.read(path)]
