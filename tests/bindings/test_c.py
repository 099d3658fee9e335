"""Compiles programs against the header, and runs them on both builds of the library, with no .NET in their environment."""

import re
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
LIBRARY = CHECKOUT / "artifacts/library"
ENVIRONMENTS = pytest.mark.parametrize("environment", [{}, {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2"}], ids=["best", "plain"])


def run(compiler, source, folder, environment):
    flags = ["-Wall", "-Wextra", "-Wpedantic", "-Werror", "-pthread", f"-I{LIBRARY}", f"-L{LIBRARY}", f"-Wl,-rpath,{LIBRARY}"]
    subprocess.run([*compiler, CHECKOUT / source, *flags, "-lmf_attitude", "-o", folder / "program"], check=True)
    result = subprocess.run([folder / "program"], env=environment, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


@ENVIRONMENTS
def test_the_example_finds_that_x_points_north(tmp_path, environment):
    words = run(["gcc", "-std=c99"], "bindings/c/example.c", tmp_path, environment).split()

    x, y, z, w, heading_known = map(float, words[1::2])
    assert (x, y, abs(z + w), heading_known) == pytest.approx((0, 0, 2 ** 0.5, 1), abs=0.002)


@ENVIRONMENTS
def test_every_function_from_cpp(tmp_path, environment):
    assert run(["g++", "-std=c++11"], "tests/bindings/calls.cpp", tmp_path, environment) == ""


def test_the_library_exports_the_functions_of_the_header():
    symbols = subprocess.run(["nm", "-D", "--defined-only", LIBRARY / "libmf_attitude.so"], check=True, capture_output=True, text=True)

    assert set(re.findall(r" (mf_\w+)", symbols.stdout)) == set(re.findall(r"(mf_\w+)\(", (LIBRARY / "mf_attitude.h").read_text()))
