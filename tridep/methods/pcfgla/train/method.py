"""Training a PCFG with latent annotations, and its models of unknown words (Huang et al. 2014)."""

from dataclasses import replace

from tridep.arrays import F32
from tridep.core.train.options import Method
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.errors import UsageError, warn
from tridep.methods.pcfgla.analyzer import PhraseAnalyzer
from tridep.methods.pcfgla.parser import PhraseParser
from tridep.methods.pcfgla.train import graph_lexicon, self_training
from tridep.methods.pcfgla.train.binarization import Treebank
from tridep.methods.pcfgla.train.options import FRUGAL, THOROUGH, USUAL, Effort, Options
from tridep.methods.pcfgla.train.students import can_grow, students, taught_trainer, teachers
from tridep.methods.pcfgla.train.trainer import Trained, Trainer, choose_binarization
from tridep.progress import Progress

TaggedText = tuple[graph_lexicon.Contexts, F32]

GRAPH_WEIGHTS = (0.0, 0.1, 0.3, 0.5, 0.7)


def train(task: Task, options: Options, run: Run) -> PhraseAnalyzer:
    """Refine the grammar, choose a model of unknown words, and add what raw text teaches."""
    if task.raw is None and options.graph_weight:
        raise UsageError("--graph-weight needs raw text. Give it with --raw.")
    text = None if task.raw is None else graph_lexicon.sample(task.raw, run.random())
    trainer = choose_binarization(task.train, task.dev, options, run.report, run.map)
    effort = THOROUGH if run.preset.is_thorough else FRUGAL if run.preset.is_frugal else USUAL
    trained = trainer.refine(effort, run.random())
    parser = plain = trainer.choose_unknown_model(trained)
    if task.raw is None and not task.silver:
        return PhraseAnalyzer(parser)
    if treebank := _with_silver_trees(task, trainer, trained, plain, effort, run):
        taught = taught_trainer(trainer, treebank)
        learned = students(taught, plain, can_grow(taught, trained, effort), run.random("students"))
        parser = trainer.best({"untaught": plain, **learned})
    if text is not None and options.graph_weight != 0:
        parser = choose_graph_weight(
            trainer, with_graph(trainer, parser, tag_raw_text(trainer, text))
        )
    if parser.lexicon.graph is None and parser.lexicon.words is plain.lexicon.words:
        warn(
            "the raw text gained nothing on the dev trees, so the model does not use it. "
            "Give more text, and text like the treebank's."
        )
    return PhraseAnalyzer(parser)


def _with_silver_trees(
    task: Task,
    trainer: Trainer,
    trained: list[Trained],
    parser: PhraseParser,
    effort: Effort,
    run: Run,
) -> Treebank | None:
    """The treebank with a teacher's trees, or else with those of a product of its own grammars."""
    words, treebank = trainer.options.self_training, trainer.treebank
    if task.silver and words:
        trees = (s.tree for part in task.silver for s in part.sentences if s.tree)
        return self_training.with_given(treebank, trees, trainer.options.binarize == "left", words)
    chosen = (
        self_training.select(task.raw, task.train, words) if task.raw is not None and words else []
    )
    if sum(map(len, chosen)) <= min(words // 2, len(treebank.words)):  # not worth a teacher
        return None
    product = teachers(trainer, trained, effort, run.random("teachers"))
    teacher = trainer.parser(product, parser.lexicon.unknown_model)
    return self_training.with_taught(treebank, chosen, teacher, run)


def tag_raw_text(trainer: Trainer, text: list[list[str]]) -> TaggedText | None:
    """The first graph, which needs no grammar."""
    contexts = graph_lexicon.find_contexts(trainer.train, trainer.treebank.tags, text)
    if (contexts.tags < 0).all() or (contexts.tags >= 0).all():
        return None
    trainer.report(Progress("graph of trigrams", 0, 1))
    tags = graph_lexicon.propagate_tags(
        contexts, len(trainer.treebank.grammar.tags), trainer.penalties
    )
    trainer.report(Progress("graph of trigrams", 1, 1))
    return contexts, tags


def with_graph(trainer: Trainer, parser: PhraseParser, text: TaggedText | None) -> PhraseParser:
    """The parser with a graph lexicon, still at weight 0."""
    graph = text and graph_lexicon.propagate_subtags(
        *text, parser.lexicon, trainer.penalties, trainer.report
    )
    return replace(parser, lexicon=replace(parser.lexicon, graph=graph))


def choose_graph_weight(trainer: Trainer, parser: PhraseParser) -> PhraseParser:
    if parser.lexicon.graph is None:
        return parser
    given = trainer.options.graph_weight
    weights = GRAPH_WEIGHTS if given is None else [given]
    return trainer.best({f"graph weight {w}": with_graph_weight(parser, w) for w in weights})


def with_graph_weight(parser: PhraseParser, weight: float) -> PhraseParser:
    graph = parser.lexicon.graph if weight else None
    return replace(parser, lexicon=replace(parser.lexicon, graph=graph, graph_weight=weight))


METHOD = Method("pcfgla", Options, train, phrases=True, reads_raw=True, clusters=False)
