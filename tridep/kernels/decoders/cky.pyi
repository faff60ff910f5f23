from tridep.arrays import F32, I32

COUNT_CLASSES: int

class Cky:
    def __init__(self, effort: int = ...) -> None: ...
    def best(
        self,
        candidates: tuple[I32, I32, F32, I32],
        dynamic: tuple[I32, F32, I32, F32, I32, F32] | None = None,
    ) -> tuple[I32, float]:
        """`candidates` are one sentence's: starts (words + 1), heads and scores (arcs), backbone.

        A run is the arcs from one head to one side, the nearest first. Each arc from the root is
        a run alone. `dynamic` holds
        - ranks (arcs): each arc's place in its run;
        - counts (arcs × COUNT_CLASSES): its score after so many earlier children;
        - starts (arcs + 1) and scores for its previous sibling: nobody, then each earlier arc of
          its run;
        - starts (arcs + 1) and scores for its dependent's first right child: nobody, then each
          arc of that run. The arcs into one word all have these, or none does.
        """
