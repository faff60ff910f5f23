"""What a release promises for ever: its names, its flags, and that saved models still open.

Add to these lists freely. Taking something away breaks somebody's program.
"""

import inspect
from dataclasses import fields
from importlib import import_module
from operator import attrgetter

import pytest
import saved_models

import tridep
from tridep.cli.arguments import COMMANDS
from tridep.training.methods import METHODS, method_named
from tridep.training.presets import PRESETS

NAMES = {
    "tridep": (
        "Document InputError Model ModelError Sentence Span Tree TridepError TridepWarning "
        "UsageError Word __version__ download evaluate load parse_files read read_documents "
        "search to_table train write"
    ),
    "tridep.display": "to_html to_svg to_text",
    "tridep.interop": "from_conllu to_conllu",
}
MEMBERS = {
    "Model": "checksum info knows parse save split stream",
    "Sentence": (
        "comment comments confidences deprels deps doc_id empty_nodes ends extra_columns feats "
        "forms heads lemmas line markup meta misc multiword_tokens noun_phrases on_one_line rank "
        "root score source starts text text_index tree upos xpos"
    ),
    "Span": "end root start text words",
    "Tree": "children confidence from_nltk label nodes simplified tags to_nltk word words",
    "Word": (
        "ancestors children confidence deprel deps end feats features form head id lemma misc"
        " parent start subtree upos xpos"
    ),
}
SIGNATURES = {
    "load": "path=None, *, terms=None, encoding=None",
    "download": (
        "name, *, preset=None, encoder=None, raw=None, encoding=None, force=False, threads=None, "
        "progress=None, teach=False, raw_words=None"
    ),
    "train": (
        "treebank, *, dev=None, raw=None, method=None, preset='default', gold_tags=False, seed=0,"
        " threads=None, resume=None, encoding=None, progress=None, skip_bad=False,"
        " lexicon=None,"
        " encoder=None, vectors=None, teacher=None, raw_words=None, scheduler=None,"
        " baseline=True, **settings"
    ),
    "search": "pattern, sentences, *, enhanced=False",
    "read": "path, *, input='auto', encoding=None",
    "write": "sentences, path, *, format=None",
    "evaluate": "gold, system, *, punct=True, against=None, by=None, model=None",
    "parse_files": (
        "files, output, *, client, model=None, input='auto', format=None, encoding=None, "
        "head_rules=None, retag=False, keep_heads=False, confidence=False, k_best=None, "
        "progress=None, skip_bad=False, spaces=False, enhanced=False, phrases=False, "
        "text_field=None, id_field=None, elements=None, skip_elements=None"
    ),
    "Model.parse": (
        "items, *, retag=False, keep_heads=False, confidence=False, k_best=None, threads=None, "
        "spaces=False, enhanced=False, phrases=False"
    ),
    "Model.stream": (
        "items, *, retag=False, keep_heads=False, confidence=False, k_best=None, threads=None, "
        "id_prefix='', spaces=False, enhanced=False, phrases=False"
    ),
    "Model.split": "forms, spaces",
    "Model.knows": "form",
    "Model.save": "path",
    "Sentence": (
        "forms, lemmas=<factory>, upos=<factory>, xpos=<factory>, feats=<factory>, "
        "heads=<factory>, deprels=<factory>, deps=<factory>, misc=<factory>, comments=<factory>, "
        "multiword_tokens=<factory>, empty_nodes=<factory>, tree=None, starts=None, ends=None, "
        "confidences=None, score=None, rank=None, source='', line=0, on_one_line=False, "
        "text_index=None, extra_columns=None, doc_id=None, meta=<factory>, markup=None"
    ),
    "Tree": "label, children, confidence=None",
    "Document": ("text, id=None, meta=<factory>"),
    "read_documents": (
        "path, *, input='auto', text_field=None, id_field=None, elements=None, "
        "skip_elements=None, encoding=None, skip_bad=False"
    ),
    "to_table": ("sentences"),
}
FLAGS = {
    "download": (
        "name=None, *, preset=None, encoder=None, raw=None, encoding=None, force=False, "
        "threads=None, list=False, json=False, teach=False, raw_words=None"
    ),
    "parse": (
        "*files, model=None, terms=None, input='auto', output='-', format=None, head_rules=None, "
        "encoding=None, threads=None, scheduler=None, spaces=False, enhanced=False, "
        "phrases=False, retag=False, "
        "keep_heads=False, confidence=False, least_certain=None, rest=None, k_best=None, "
        "skip_bad=False, text_field=None, id_field=None, elements=None, skip_elements=None"
    ),
    "train": (
        "treebank='-', *more, model, dev=None, raw=None, method=None, preset='default', "
        "gold_tags=False, seed=0, threads=None, resume=None, encoding=None, skip_bad=False, "
        "lexicon=None,"
        " encoder=None, vectors=None, teacher=None, raw_words=None, scheduler=None,"
        " baseline=True, **settings"
    ),
    "evaluate": (
        "gold, system='-', *, against=None, no_punct=False, by=None, report=None, model=None, "
        "json=False, encoding=None"
    ),
    "crossvalidate": (
        "*treebanks, folds=5, curve=False, output=None, json=False, dev=None, gold_tags=False, "
        "seed=0, threads=None, encoding=None, skip_bad=False, raw_words=None, **flags"
    ),
    "show": (
        "file='-', *, sentences=None, output='-', model=None, terms=None, input='auto', "
        "encoding=None, text_field=None, id_field=None, elements=None, skip_elements=None"
    ),
    "convert": (
        "file='-', *more, format=None, head_rules=None, output='-', input='auto', encoding=None, "
        "skip_bad=False, enhanced=False"
    ),
    "serve": "*, model='en', terms=None, encoding=None, host='127.0.0.1', port=8001, threads=None",
    "check": "file='-', *more, encoding=None",
    "info": "model=None, *, json=False",
    "search": (
        "pattern, *files, model=None, terms=None, enhanced=False, count=None, format=None, "
        "output='-', input='auto', encoding=None, threads=None, text_field=None, id_field=None, "
        "elements=None, skip_elements=None"
    ),
}
SETTINGS = {
    "svm": "epochs update step alpha",
    "boost": "rounds rule step lambda features heads margin templates pairs",
    "convex": "iterations alpha lambda raw_sentences features decoder step average pull",
    "transition": "epochs backward",
    "stack": "guide order features folds",
    "tritrain": "triad classes learner held_out raw_sentences",
    "pcfgla": (
        "cycles grammars iterations merge smoothing binarize unknown_words self_training "
        "graph_weight graph_smoothness graph_sparsity"
    ),
    "neural": "epochs update step alpha size effort",
    "span": "size effort",
}


def spelled(function):
    """The parameters and their defaults, without types."""
    signature = inspect.signature(function)
    bare = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    return str(inspect.Signature(bare))[1:-1]


@pytest.mark.parametrize("name", NAMES)
def test_the_public_names(name):
    module = import_module(name)
    assert module.__all__ == NAMES[name].split()
    assert all(hasattr(module, public) for public in module.__all__)


@pytest.mark.parametrize("name", MEMBERS)
def test_the_public_members(name):
    members = [member for member in dir(getattr(tridep, name)) if not member.startswith("_")]
    assert members == MEMBERS[name].split()


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_signatures(name):
    assert spelled(attrgetter(name)(tridep)) == SIGNATURES[name]


def test_the_errors_share_a_base():
    for error in (tridep.InputError, tridep.ModelError, tridep.UsageError):
        assert issubclass(error, tridep.TridepError)


def test_the_commands_and_their_flags():
    commands = {name: getattr(import_module(f"tridep.cli.{name}"), name) for name in COMMANDS}
    assert {name: spelled(command) for name, command in commands.items()} == FLAGS


def test_the_methods_and_their_settings():
    options = {method: fields(method_named(method).options) for method in METHODS}
    assert {m: " ".join(f.name.rstrip("_") for f in own) for m, own in options.items()} == SETTINGS
    assert list(PRESETS) == ["fast", "default", "accurate", "best"]


@pytest.mark.usefixtures("each_cpu_path")
@pytest.mark.parametrize(
    "path",
    sorted(saved_models.FOLDER.glob("*/*.tridep")),
    ids=lambda p: f"{p.parent.name}-{p.stem}",
)
def test_a_saved_model_gives_what_it_gave(path, tmp_path, monkeypatch):
    if path.stem.startswith("best"):
        if path.parent.name == "format-2":
            pytest.importorskip("transformers")
        monkeypatch.setenv("TRIDEP_ENCODER", str(saved_models.ENCODER))
    saved_models.write_output(tridep.load(path), tmp_path / "output")
    assert (tmp_path / "output").read_bytes() == path.with_suffix(".expected").read_bytes()


def test_every_method_has_a_saved_model():
    models = [tridep.load(saved_models.path(name)) for name in saved_models.SETTINGS]
    assert {model.info["method"] for model in models} == {*METHODS, "tagger"}
