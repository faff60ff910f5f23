"""`check` notes the breaches of UD's rules."""

from pathlib import Path

import toy

import tridep


def with_two_subjects(size, wrong):
    treebank = toy.treebank(size)
    for sentence in treebank[:wrong]:
        sentence.deprels[sentence.deprels.index("obj")] = "nsubj:pass"
    return treebank


def test_a_breach_is_a_note_and_no_fault(cli):
    tridep.write(with_two_subjects(3, 2), "treebank.conllu")
    rows = Path("treebank.conllu").read_text().split("\n")
    first, second = (line for line, row in enumerate(rows, 1) if "nsubj:pass" in row)
    status, out, errors = cli("check", "treebank.conllu")
    assert (status, errors) == (0, [])
    assert [row for row in out.split("\n") if row.startswith("note:")] == [
        f"note: treebank.conllu, line {first}: a second subject (too-many-subjects). "
        f"Also at line {second}. Training will leave this rule out."
    ]


def test_another_scheme_hears_only_of_the_rules_that_it_keeps(cli):
    for wrong, notes in ((1, 1), (50, 0)):
        treebank = with_two_subjects(200, wrong)
        for sentence in treebank:
            sentence.deprels = [label.replace("det", "spec") for label in sentence.deprels]
        tridep.write(treebank, "treebank.conllu")
        assert cli("check", "treebank.conllu").out.count("note:") == notes
