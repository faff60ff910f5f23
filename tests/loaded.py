"""Which of a process's modules parsing should have done without."""

HEAVY = {"asyncio", "dask", "osqp", "rich", "requests", "scipy", "sklearn", "torch", "transformers"}
TRAINING = {"distill", "train", "training"}


def needless(modules):
    paths = [name.split(".") for name in modules]
    return {
        ".".join(path)
        for path in paths
        if path[0] in HEAVY or (path[0] == "tridep" and TRAINING & set(path))
    }
