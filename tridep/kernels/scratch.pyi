"""Only other kernels use this module: see scratch.pxd."""
