"""Only other kernels use this module: see moves.pxd."""
