import tarfile

import pytest
from mirror import Mirror, archive

import tridep
from tridep.catalogue.treebanks import named
from tridep.downloading import archive as unpacking
from tridep.downloading import fetching, release
from tridep.progress import silent

PATH = release.release_path(named("fi")[0])
TRAIN = "fi_tdt-ud-train.conllu"


@pytest.fixture
def fetch(tmp_path):
    (tmp_path / "work").mkdir()
    return lambda report=silent: release.fetch_splits(named("fi")[0], tmp_path / "work", report)


def test_a_release_is_fetched_through_its_redirect(fetch, mirror, splits):
    steps = []
    found = fetch(steps.append)
    assert mirror.requests == ["/UD_Finnish-TDT/archive/refs/tags/r2.17.tar.gz"]
    assert [path.read_bytes() for (path,) in found] == list(splits.values())
    assert steps[-1].done == steps[-1].total == len(mirror.releases["UD_Finnish-TDT"]) // 1000


def test_the_default_address_is_that_of_the_release(monkeypatch):
    monkeypatch.delenv("TRIDEP_UD_URL")
    assert release.HOST.url(PATH) == (
        "https://github.com/UniversalDependencies/UD_Finnish-TDT/archive/refs/tags/r2.17.tar.gz"
    )


@pytest.mark.parametrize("manner", ["unsized", "encoded"])
def test_other_manners_of_serving_need_no_second_try(fetch, mirror, manner):
    mirror.faults = [manner]
    assert fetch().train and len(mirror.requests) == 1


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (429, "429"),
        (500, "500"),
        ((503, "soon"), "503"),
        ("cut", "was cut"),
        ("cut unsized", "cut short"),
        ("flipped", "damaged"),
        ("empty", "cut short"),
        ("hang up", "no connection"),
    ],
)
def test_a_passing_fault_is_tried_again_three_times(fetch, mirror, splits, waits, fault, cause):
    mirror.faults = [fault] * 3
    assert fetch().train[0].read_bytes() == splits["train"] and waits == [2, 4]
    mirror.faults = [fault] * 4
    with pytest.raises(tridep.TridepError, match=f"cannot fetch {mirror.url}.*{cause}"):
        fetch()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [(404, "404"), (403, "403"), ("html", "HTML"), ("loop", "redirects"), ((429, 3600), "3,600 s")],
)
def test_a_lasting_fault_is_reported_at_once(fetch, mirror, fault, cause):
    mirror.faults = [fault]
    with pytest.raises(tridep.TridepError, match=cause):
        fetch()
    assert len(mirror.requests) == 1


def test_the_pause_that_a_server_asks_for_is_kept(fetch, mirror, waits):
    mirror.faults = [(429, 7)]
    assert fetch().train and waits == [7]


def test_a_silent_server_times_out(fetch, mirror, monkeypatch):
    monkeypatch.setattr(fetching, "TIMEOUT", 0.1)
    mirror.faults = ["stall"] * 4
    with pytest.raises(tridep.TridepError, match="timed out"):
        fetch()


def test_a_failed_handshake_is_not_tried_again(fetch, mirror, monkeypatch, waits):
    monkeypatch.setenv("TRIDEP_UD_URL", mirror.url.replace("http", "https"))
    with pytest.raises(tridep.TridepError, match="no secure connection"):
        fetch()
    assert not waits


def test_a_proxy_is_used(fetch, mirror, monkeypatch):
    with Mirror() as proxy:
        monkeypatch.setenv("HTTP_PROXY", proxy.url)
        with pytest.raises(tridep.TridepError, match="404"):  # it has no releases
            fetch()
    assert proxy.requests == [release.HOST.url(PATH)] and not mirror.requests


def test_a_password_in_the_address_is_never_shown(fetch, mirror, monkeypatch):
    monkeypatch.setenv("TRIDEP_UD_URL", mirror.url.replace("//", "//me:secret@") + "/")
    mirror.faults, steps = [404], []
    with pytest.raises(tridep.TridepError, match=mirror.url) as refusal:
        fetch(steps.append)
    assert "secret" not in f"{refusal.value} {steps}"


def test_a_mirror_must_be_an_http_address(fetch, monkeypatch):
    monkeypatch.setenv("TRIDEP_UD_URL", "mirror")
    with pytest.raises(tridep.UsageError, match="TRIDEP_UD_URL must start with http"):
        fetch()


def test_parts_come_in_order_and_dev_may_be_missing(fetch, mirror):
    parts = ["a", "a-1", "a-2", "a-10", "b", "ca"]
    files = {f"fi_tdt-ud-train-{part}.conllu": part.encode() for part in reversed(parts)}
    mirror.releases["UD_Finnish-TDT"] = archive(files)
    found = fetch()
    assert [path.read_text() for path in found.train] == parts and found.dev == found.test == []


def test_only_the_wanted_plain_files_are_written(fetch, mirror, tmp_path):
    link = tarfile.TarInfo("top/fi_tdt-ud-dev.conllu")
    link.type, link.linkname = tarfile.SYMTYPE, TRAIN
    others = [f"not-to-release/{TRAIN}", "../../outside", f"../{TRAIN}", "fi_ftb-ud-test.conllu"]
    files = {TRAIN: b"wanted", link: b"", tarfile.TarInfo(str(tmp_path / "absolute")): b"x"}
    mirror.releases["UD_Finnish-TDT"] = archive(files | dict.fromkeys(others, b"x"))
    assert fetch().train[0].read_bytes() == b"wanted"
    assert sorted(tmp_path.rglob("*")) == [tmp_path / "work", tmp_path / "work" / TRAIN]


def test_a_release_without_training_data_is_refused(fetch, mirror):
    mirror.releases["UD_Finnish-TDT"] = archive({"fi_tdt-ud-test.conllu": b""})
    with pytest.raises(tridep.InputError, match=f"has no {TRAIN}"):
        fetch()


@pytest.mark.parametrize("manner", [None, "unsized"])
def test_a_download_has_a_limit(fetch, mirror, monkeypatch, manner):
    monkeypatch.setattr(release, "MOST_BYTES", 100)
    mirror.faults = [manner]
    with pytest.raises(tridep.TridepError, match="limit of 100 bytes"):
        fetch()


@pytest.mark.parametrize("limit", ["MOST_WANTED_BYTES", "MOST_UNPACKED_BYTES", "MOST_MEMBERS"])
def test_an_archive_has_limits(fetch, monkeypatch, limit):
    monkeypatch.setattr(unpacking, limit, 2)
    with pytest.raises(tridep.InputError, match="limit of 2 "):
        fetch()


def test_a_header_cannot_fill_the_memory(fetch, mirror, monkeypatch):
    monkeypatch.setattr(unpacking._Unzipped, "allowance", 10_000)
    mirror.releases["UD_Finnish-TDT"] = archive({"a" * 20_000: b"", TRAIN: b""})
    with pytest.raises(tridep.InputError, match="header bytes"):
        fetch()
