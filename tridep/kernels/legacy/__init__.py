"""Kernels that only models of earlier formats run."""
