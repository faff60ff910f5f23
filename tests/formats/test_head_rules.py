import pytest

from tridep.errors import InputError
from tridep.formats.brackets import read_brackets
from tridep.formats.head_rules import load_rules, to_dependencies


def heads(text, rules):
    return to_dependencies(next(read_brackets([text], "t.mrg")), load_rules(rules)).heads


def test_english_rules_give_the_heads_of_the_penn_sample(data):
    lines = (data / "en_ptb/test.mrg").read_text().split("\n")
    rules = load_rules("english")
    ours = [h for s in read_brackets(lines, "test.mrg") for h in to_dependencies(s, rules).heads]
    rows = (data / "en_ptb/test-heads.conll").read_text().split("\n")
    assert ours == [int(row.split("\t")[6]) for row in rows if row]


@pytest.mark.parametrize(
    "rules, text, expected",
    [
        ("english", "( (S (NP-SBJ (DT A) (NN dog)) (VP (VBD ran) (NP (-NONE- *)))))", [2, 3, 0]),
        ("english", "(ROOT (FRAG (, ,) (UH oh)) (. !))", [2, 0, 2]),
        (
            "chinese",
            "(IP (NP (PN 我)) (VP (VRD (VV 看) (VV 完)) (AS 了)) (PU 。))",
            [3, 3, 0, 3, 3],
        ),
        ("chinese", "(CP (ADVP (CS 如果)) (IP (VV 来)))", [0, 1]),
        ("chinese", "(CP (IP (VV 来)) (DEC 的))", [2, 0]),
        ("chinese", "(UCP (NN 茶) (CC 和) (VV 跑))", [3, 3, 0]),
    ],
)
def test_bundled_rules(rules, text, expected):
    assert heads(text, rules) == expected


@pytest.mark.parametrize("rules", ["english", "chinese"])
def test_a_table_that_does_not_fit_asks_for_a_file(rules):
    with pytest.raises(InputError, match="t.mrg, line 1: .* rules file"):
        heads("(VP (NP (Nh 他)) (VC 买) (NP (Na 茶)))", rules)


def test_a_rules_file(tmp_path):
    path = tmp_path / "my.rules"
    path.write_bytes(b"\xef\xbb\xbf# mine\r\nS right Q; left A|B\r\n")
    assert heads("(S (C c) (B b) (A a))", path) == [2, 0, 2]
    with pytest.raises(InputError, match="no rule for 'T'"):
        heads("(T (C c) (B b))", path)


@pytest.mark.parametrize(
    "content, message",
    [
        (b"S left\nNP up NN", "line 2: .* found 'up'"),
        (b"S", "line 1: .* found nothing"),
        (b"S left\nS right", "line 2: a second rule"),
        (b"S left\nNP left \xe9", "line 2: .* not UTF-8"),
        (b"# nothing", "no head rules"),
        (None, "No such file"),
    ],
)
def test_malformed_rules(tmp_path, content, message):
    if content:
        (tmp_path / "bad.rules").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_rules(tmp_path / "bad.rules")
