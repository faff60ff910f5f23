"""Training, in pure Python over the kernels."""
