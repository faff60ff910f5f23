"""Builds every Cython module under tridep/.

TRIDEP_BUILD=debug turns bounds checks on. TRIDEP_BUILD=sanitize adds the address and
undefined-behaviour sanitizers. The C uses extensions of GCC and Clang, so Windows needs MinGW-w64.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

BUILD = os.environ.get("TRIDEP_BUILD", "release")
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
FLAGS = {
    "release": ["-O3", "-g0"],
    "debug": ["-O0", "-g0"],
    "sanitize": ["-O1", "-g", *SANITIZERS],
}[BUILD]
LINK_FLAGS = SANITIZERS if BUILD == "sanitize" else []
BUILD_OPTIONS = {"parallel": os.cpu_count()}
if sys.platform == "win32":
    # There GCC does not align the stack for AVX, and users lack the DLLs of its runtime.
    FLAGS += ["-DMS_WIN64", "-Wa,-muse-unaligned-vector-move"]
    LINK_FLAGS += ["-static"]
    BUILD_OPTIONS["compiler"] = "mingw32"
SHARED = "tridep.kernels._cython"  # Cython's own helpers, compiled once and not in every module


def extension(name: str, sources: list[str]) -> Extension:
    return Extension(
        name,
        sources,
        include_dirs=["csrc"],
        # A fused multiply-add rounds differently, and every CPU must give the same result.
        extra_compile_args=[*FLAGS, "-ffp-contract=off", "-fno-math-errno"],
        extra_link_args=LINK_FLAGS,
    )


extensions = [extension(SHARED, [])] + [
    extension(".".join(source.with_suffix("").parts), [source.as_posix()])
    for source in sorted(Path("tridep").rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir=f"build/{BUILD}/cython",
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "auto_pickle": False,
            "binding": False,
            "language_level": 3,
            "boundscheck": BUILD != "release",
            "initializedcheck": BUILD != "release",
            "wraparound": False,
            "cdivision": True,
            "show_performance_hints": False,
        },
    ),
    options={"build": {"build_base": f"build/{BUILD}"}, "build_ext": BUILD_OPTIONS},
)
