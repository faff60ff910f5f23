"""`tridep download`, plain and with --teach, from a server on loopback that has TRIDEP_DATA.

python -m bench.download [TREEBANK...] [--raw-words N] [--threads N] [--home FOLDER] [--noplain]

Each treebank takes up to 45 minutes. With `--home`, a second run reuses the teachers and labels.
"""

import io
import json
import lzma
import os
import tarfile
import tempfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import fire

from bench.common import data, header, row, run
from tridep.catalogue.treebanks import trainable
from tridep.catalogue.web_text import text_code
from tridep.downloading.release import release_path
from tridep.downloading.web_text import text_path

TREEBANKS = ("af_afribooms", "ru_taiga", "fr_sequoia", "vi_vtb")
SCORES = ("LAS", "words", "sentences", "FEATS", "lemmas")


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def publish(code: str, site: Path) -> None:
    """The treebank as a release, and its raw text as a file of CC-100."""
    treebank = trainable(code)[0]
    (archive := site / release_path(treebank)).parent.mkdir(parents=True)
    with tarfile.open(archive, "w:gz") as tar:
        for split in ("train", "dev", "test"):
            content = (data() / code / f"{split}.conllu").read_bytes()
            member = tarfile.TarInfo(f"{treebank.repository}/{code}-ud-{split}.conllu")
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    text = (data() / "raw" / f"{treebank.language_code}.txt").read_bytes()
    (site / text_path(text_code(treebank))).write_bytes(lzma.compress(text, preset=0))


def main(
    *codes: str,
    raw_words: int | None = None,
    threads: int = 2,
    home: str | None = None,
    plain: bool = True,
    encoder: str | None = None,
) -> None:
    teach = ["--teach", *["--raw-words", raw_words] * bool(raw_words)]
    teach += ["--encoder", encoder] * bool(encoder)
    header("Test, plain text", "Flags", "Silver words", *SCORES, "Minutes", "Peak MB")
    with tempfile.TemporaryDirectory() as folder:
        handler = partial(Handler, directory=folder)
        with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            url = f"http://127.0.0.1:{server.server_port}"
            os.environ.update(TRIDEP_UD_URL=url, TRIDEP_TEXT_URL=url, no_proxy="127.0.0.1")
            os.environ["TRIDEP_HOME"] = home or os.path.join(folder, "home")
            for code in codes or TREEBANKS:
                publish(code, Path(folder))
                for flags in [[], teach] if plain else [teach]:
                    usual = "--force", "--json", "--threads", threads
                    cost = run("-m", "tridep", "download", code, *usual, *flags)
                    facts = json.loads(cost.output)
                    words = facts.get("teaching", {}).get("words", 0)
                    scores = (facts["test_from_text"].get(name, "") for name in SCORES)
                    costs = cost.seconds / 60, round(cost.megabytes)
                    row(code, "".join(map(str, flags[:1])), f"{words:,}", *scores, *costs)
            server.shutdown()


if __name__ == "__main__":
    fire.Fire(main)
