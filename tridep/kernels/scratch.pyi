class Scratch:
    """Working memory for kernels: see scratch.pxd."""
