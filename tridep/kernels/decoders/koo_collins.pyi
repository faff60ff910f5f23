"""Only other kernels use this module: see chart.pxd."""
