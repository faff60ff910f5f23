import errno
import gzip
import os
import resource
import stat
import threading

import pytest

from tridep.errors import TridepError
from tridep.formats import check_writable, read, replacing, write
from tridep.sentence import Sentence

SENTENCES = [Sentence(["Rain", "fell"])]


def test_an_interruption_leaves_the_old_file(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as file:
        file.write(b"new")
        file.flush()
        assert path.read_text() == "old"
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["out"]


@pytest.mark.parametrize("name", ["out", "out.gz"])
def test_a_disk_without_room_leaves_the_old_file(name, tmp_path):
    path = tmp_path / name
    path.write_text("old")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, before[1]))
    try:
        with pytest.raises(TridepError, match="cannot write"):
            write(SENTENCES, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == [name]


def test_links_and_permissions_are_kept(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write(SENTENCES, link)
    assert link.is_symlink() and read(target) == SENTENCES
    assert stat.S_IMODE(target.stat().st_mode) == 0o640


@pytest.mark.skipif(os.geteuid() != 0, reason="only root may give a file away")
def test_the_owner_is_kept(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")
    os.chown(path, 1234, 5678)
    write(SENTENCES, path)
    assert (path.stat().st_uid, path.stat().st_gid, read(path)) == (1234, 5678, SENTENCES)


def refuse_renaming(monkeypatch, code):
    def replace(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "replace", replace)


def test_a_file_that_is_a_mount_is_written_over(tmp_path, monkeypatch):
    (tmp_path / "out").write_text("old" * 100)
    refuse_renaming(monkeypatch, errno.EBUSY)
    write(SENTENCES, tmp_path / "out")
    assert read(tmp_path / "out") == SENTENCES and os.listdir(tmp_path) == ["out"]


def test_a_result_that_cannot_take_its_place_is_kept(tmp_path, monkeypatch):
    refuse_renaming(monkeypatch, errno.EIO)
    with pytest.raises(TridepError, match="is kept as") as caught:
        write(SENTENCES, tmp_path / "out")
    assert read(str(caught.value).split()[-1].rstrip(".")) == SENTENCES


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    check_writable(pipe)
    writer = threading.Thread(target=write, args=(SENTENCES, pipe))
    writer.start()
    assert read(pipe) == SENTENCES
    writer.join()
    assert pipe.is_fifo()


def test_a_bad_path_is_found_early(tmp_path):
    (tmp_path / "file").touch()
    for path in (tmp_path, tmp_path / "no" / "out", tmp_path / "file" / "out", f"{tmp_path}/new/"):
        with pytest.raises(TridepError, match="cannot write"):
            check_writable(path)
    check_writable(tmp_path / "good")
    assert os.listdir(tmp_path) == ["file"]


def test_gzip_has_no_name_or_time_in_it(tmp_path):
    for name in ("a.conllu.gz", "b.conllu.gz", "c.conllu"):
        write(SENTENCES, tmp_path / name)
    zipped = (tmp_path / "a.conllu.gz").read_bytes()
    assert zipped == (tmp_path / "b.conllu.gz").read_bytes() and zipped[4:8] == bytes(4)
    assert gzip.decompress(zipped) == (tmp_path / "c.conllu").read_bytes()
    assert read(tmp_path / "a.conllu.gz") == SENTENCES
