"""Other people's brackets, through the commands."""

import json
from pathlib import Path

BEES = "(S (NP (NNS Bees)) (VP (VBP hum)) (. .))"


def test_outer_brackets_and_failed_parses_are_not_scored(cli):
    Path("gold").write_text(f"(VROOT {BEES})\n" * 2)
    Path("system").write_text(f"(())\n(S1 {BEES})\n")
    _, out, errors = cli("evaluate", "gold", "system", "--json", "--report", "errors.html")
    scores = json.loads(out)
    assert [scores[name] for name in ("precision", "recall", "tags")] == [100, 50, 50]
    assert "failed parses" in errors[0]
    assert cli("evaluate", "system", "gold").status == 1


def test_trees_among_markup_are_recognised(cli):
    stdin = f"<s> {BEES} </s>\n".encode()
    assert cli("convert", "--format", "brackets", stdin=stdin).out == f"{BEES}\n"


def test_a_model_of_penns_escapes_parses_plain_text(cli):
    aside = "(PRN (-LRB- -LCB-) (RB again) (-RRB- -RCB-))"
    trees = (
        rf"( (S (NP (PRP It)) (VP (VBD rose) {aside * (n % 2)} (NP (CD 1\/{n % 4 + 2}))) (. .)))"
        for n in range(24)
    )
    Path("train.mrg").write_text("\n".join(trees))
    assert cli("train", "train.mrg", "--model", "m", "--cycles", 0).status == 0
    out = cli("parse", "--model", "m", stdin=b"It rose {again} 1/2.").out
    assert "(PRN (-LRB- {) (RB again) (-RRB- })) (NP (CD 1/2))" in out
    assert r"(CD 1\/2)" in cli("parse", "train.mrg", "--model", "m").out
