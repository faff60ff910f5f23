"""UDPipe 1 as a process of its own. Each command prints the CPU seconds that its work took.

python -m bench.udpipe parse MODEL horizontal|conllu INPUT OUTPUT
python -m bench.udpipe train TREEBANK DEV
"""

import sys
import time
from pathlib import Path

from ufal import udpipe


def parse(path: str, input_format: str, source: str, output: str) -> float:
    """From file to file, without the loading of the model."""
    model = udpipe.Model.load(path)
    if model is None:
        raise SystemExit(f"{path} is not a UDPipe 1 model")
    start = time.process_time()
    pipeline = udpipe.Pipeline(model, input_format, "", "", "conllu")
    Path(output).write_text(pipeline.process(Path(source).read_text("utf-8")), "utf-8")
    return time.process_time() - start


def train(*paths: str) -> float:
    """The CPU time for a tagger and a parser with default options."""
    treebanks = []
    for path in paths:
        reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
        reader.setText(Path(path).read_text("utf-8"))
        while reader.nextSentence(sentence := udpipe.Sentence()):
            sentences.push_back(sentence)
        treebanks.append(sentences)
    start = time.process_time()
    udpipe.Trainer.train("morphodita_parsito", *treebanks, "none", "", "")
    return time.process_time() - start


if __name__ == "__main__":  # without fire, whose import would count against the peer
    print({"parse": parse, "train": train}[sys.argv[1]](*sys.argv[2:]))
