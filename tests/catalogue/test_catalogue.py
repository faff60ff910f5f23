import sys
from collections import Counter
from pathlib import Path

import pytest

import tridep
from tridep.catalogue import cache
from tridep.catalogue.treebanks import ALIASES, named, trainable, treebanks
from tridep.catalogue.web_text import LANGUAGES, text_code
from tridep.pipeline.model import model_path


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setenv("TRIDEP_HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "models").mkdir()

    def install(code):
        (path := tmp_path / "models" / f"{code}.tridep").touch()
        return str(path)

    return install


def test_each_language_has_one_default():
    usable = [each for each in treebanks() if each.is_trainable]
    defaults = Counter(each.language for each in usable if each.is_default)
    assert len(usable) == 169 and len(defaults) == 93
    assert defaults == dict.fromkeys({each.language for each in usable}, 1)


def test_no_name_stands_for_two_things():
    for each in treebanks():
        assert named(each.code) == named(each.repository) == [each]
        assert named(each.language) == named(each.language_code)
    assert all(map(trainable, ALIASES))


@pytest.mark.parametrize("name", ["fi", "FI", "finnish", "fi_tdt", "fi-TDT", "Finnish-TDT"])
def test_the_spellings_of_a_name(name):
    assert trainable(name)[0].code == "fi_tdt"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Portugese", "Did you mean Portuguese"),
        ("fi_tbt", "Did you mean fi_"),
        ("pt-BR", "Did you mean .*pt"),
        ("ger", "Did you mean .*German"),
        ("../..", r"no language or treebank '../..'\. See"),
        ("Breton", "too little training data"),
        ("ja_bccwj", "without its words. For Japanese, try ja_gsd"),
    ],
)
def test_a_name_without_a_treebank_gets_advice(name, message):
    with pytest.raises(tridep.UsageError, match=message):
        trainable(name)


def test_a_missing_model_gives_the_command(install):
    with pytest.raises(tridep.ModelError, match="`tridep download Old_French`"):
        tridep.load("Old French")
    with pytest.raises(tridep.ModelError, match="no such file.*Did you mean Finnish"):
        tridep.load("Finish")


def test_a_language_means_its_default_or_its_only_model(install):
    assert install("la_ittb") == model_path("la")
    install("la_llct")
    with pytest.raises(tridep.ModelError, match="la_ittb, la_llct"):
        model_path("la")
    assert install("la_proiel") == model_path("la") == model_path("Latin")


def test_a_file_wins_over_a_name_but_a_folder_does_not(install):
    path = install("fi_tdt")
    Path("fi").touch()
    Path("Finnish").mkdir()
    assert (model_path("fi"), model_path("Finnish")) == ("fi", path)


@pytest.mark.skipif(sys.platform != "linux", reason="each platform has its own place")
def test_the_cache_is_the_platforms(monkeypatch, tmp_path):
    monkeypatch.delenv("TRIDEP_HOME")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert cache.home() == tmp_path / "tridep"


def test_the_files_of_cc_100():
    defaults = [each for each in treebanks() if each.is_default]
    assert sum(each.language_code in LANGUAGES for each in defaults) == len(LANGUAGES) == 62
    codes = [text_code(trainable(name)[0]) for name in ("fi", "zh", "zh_gsd", "nb", "nn")]
    assert codes == ["fi", "zh-Hans", "zh-Hant", "no", "no"]
    assert all(each.training_words > 0 for each in treebanks() if each.is_trainable)
