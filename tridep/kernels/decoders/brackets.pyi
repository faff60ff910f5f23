from tridep.arrays import I32

# gains: (n + 1, n + 1), by start and end. Returns rows of (start, end).
def cky(gains: I32) -> I32: ...
