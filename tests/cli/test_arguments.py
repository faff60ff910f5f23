import inspect
import re
import shutil
from importlib import import_module
from pathlib import Path

import pytest

from tridep.cli.arguments import COMMANDS, bind
from tridep.pipeline import model
from tridep.version import __version__


@pytest.mark.parametrize(
    "name", ["1e5", "2024", "a,b", "run#2.conllu", "None", "[x]", "it's", "-1"]
)
def test_a_file_name_is_never_a_literal(name, cli, cases):
    shutil.copy(cases / "clean.conllu", name)
    assert cli("convert", name, "--format", "json", "--output", name) == (0, "", [])
    assert Path(name).read_text().startswith("{")


@pytest.mark.parametrize(
    ("words", "files", "flags"),
    [
        ("--retag a", ("a",), {"retag": True}),
        ("a --retag=false", ("a",), {"retag": False}),
        ("a - b --output -", ("a", "-", "b"), {"output": "-"}),
        ("--k_best=3 --keep-heads", (), {"k_best": 3, "keep_heads": True}),
        ("-- --help --", ("--help", "--"), {}),
    ],
)
def test_binding(words, files, flags):
    call = bind(["parse", *words.split()])
    assert (call.args, call.keywords) == (files, flags)


def test_a_methods_settings_pass_as_they_are():
    call = bind(
        [
            "train",
            "t",
            "--model",
            "m",
            "--rounds",
            "1e1",
            "--static",
            "--no-x",
            "--alpha",
            "-1",
            "--seed",
            "0",
        ]
    )
    settings = {"rounds": "1e1", "static": True, "no_x": True, "alpha": "-1"}
    assert call.keywords == {"model": "m", "seed": 0, **settings}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("pars", "Did you mean parse"),
        ("convert in --output out --formt json", "Did you mean --format"),
        ("show in extra --output out", "'extra'"),
        ("convert in --output out --format xml", "xml"),
        ("convert in --output out", "--format is required"),
        ("convert in --format json --output", "--output needs a value"),
        ("convert in --format json --encoding klingon", "klingon"),
        ("convert in --format brackets --head-rules english", "--head-rules"),
        ("parse in --threads 0", "--threads"),
        ("parse in --k-best many", "--k-best"),
        ("parse in --retag=maybe", "--retag"),
        ("parse in --input yaml", "--input"),
        ("parse in --least-certain 1 --k-best 2", "--k-best"),
        ("parse in --scheduler local", "--output"),
        ("train in", "--model is required"),
        ("train in --model in", "overwrite"),
        ("train in --model out --progress", "--progress"),
        ("train in --model out --nonsense 1", "nonsense"),
        ("evaluate", "GOLD is missing"),
        ("evaluate - -", "only once"),
        ("evaluate in in --by colour", "--by"),
        ("show in --output out.png", ".png"),
        ("show in --output ./in", "overwrite the input"),
        ("show --model in --output in", "overwrite the model"),
        ("parse --model in --output in", "overwrite the model"),
        ("parse in --output in --skip-bad", "overwrite the input"),
        ("parse in --output in --least-certain 1", "overwrite the input"),
        ("convert in --output in --format json --skip-bad", "overwrite the input"),
    ],
)
def test_bad_usage_is_one_line_and_does_no_work(words, cause, cli, cases):
    shutil.copy(cases / "clean.conllu", "in")
    status, out, (error,) = cli(*words.split())
    assert (status, out) == (2, "") and cause in error
    assert [path.name for path in Path().iterdir()] == ["in"]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_lists_every_flag_and_does_no_work(command, cli):
    status, out, errors = cli(command, "missing", "--help")
    assert (status, errors) == (0, [])
    function = getattr(import_module(f"tridep.cli.{command}"), command)
    parameters = inspect.signature(function).parameters.values()
    flags = {p.name.replace("_", "-") for p in parameters if p.kind == p.KEYWORD_ONLY}
    assert flags <= set(re.findall(r"^ +--([\w-]+)", out, re.MULTILINE))
    assert f"  {command} " in cli("--help").out


def test_help_keeps_each_flag_apart_from_its_text(cli):
    flags = re.findall(r"^ +(--[\w-]+)", cli("train", "--help").out, re.MULTILINE)
    assert [flag for flag in flags if "smoothness" in flag] == ["--graph-smoothness"]


def test_a_named_model_is_not_overwritten(cli, tiny, monkeypatch):
    shutil.copy(tiny, "file")
    Path("link").symlink_to("file")
    monkeypatch.setitem(model.BUNDLED, "en", "file")
    for flags in ([], ["--model", "en"]):
        status, _, (error,) = cli("parse", "--output", "link", *flags, stdin=b"Yes")
        assert status == 2 and "overwrite the model" in error
    assert Path("file").read_bytes() == Path(tiny).read_bytes()


def test_version(cli):
    assert cli("--version") == (0, f"tridep {__version__}\n", [])
