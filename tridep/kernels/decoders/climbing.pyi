"""Only other kernels use this module: see climbing.pxd."""
