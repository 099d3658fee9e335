"""Loads libmf_attitude.so, and declares the functions of mf_attitude.h that are used."""

import ctypes
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_int32, c_int64, c_size_t, c_void_p
from pathlib import Path
from typing import Any

_INVALID_ARGUMENT = 2
_X86_64_V3 = {"avx", "avx2", "bmi1", "bmi2", "f16c", "fma", "abm", "movbe"}


class Estimate(ctypes.Structure):
    _fields_ = [
        ("quaternion", c_double * 4),
        ("f", c_double * 9),
        ("covariance", c_double * 9),
        ("rate", c_double * 3),
        ("jump_count", c_int32),
        ("heading_known", c_bool),
    ]


def _path() -> Path:
    """The build for AVX2 and FMA where the processor has them, and else the plain one."""
    folder = Path(__file__).parent
    try:
        with open("/proc/cpuinfo", encoding="ascii", errors="replace") as lines:
            flags = set(next((line for line in lines if line.startswith("flags")), "").split())
    except OSError:
        flags = set()
    return folder / ("libmf_attitude-avx2.so" if flags >= _X86_64_V3 else "libmf_attitude.so")


def _check(status: int, *_: Any) -> Any:
    if status >= _INVALID_ARGUMENT:
        cause = library.mf_last_error().decode()
        raise ValueError(cause) if status == _INVALID_ARGUMENT else RuntimeError(cause or "The filter ran out of memory.")
    return status


library = ctypes.CDLL(str(_path()))
library.mf_version.restype = library.mf_last_error.restype = c_char_p
library.mf_destroy.argtypes = [c_void_p]
library.mf_destroy.restype = None
_ARGUMENTS: dict[str, list[Any]] = {
    "mf_create": [c_int, POINTER(c_void_p)],
    "mf_add_imu": [c_void_p, c_int64, c_void_p, c_void_p],
    "mf_add_magnetic_field": [c_void_p, c_int64, c_void_p],
    "mf_get_estimate": [c_void_p, POINTER(Estimate)],
    "mf_estimate_batch": [c_int, c_bool, c_size_t] + 8 * [c_void_p],
}
for _name, _arguments in _ARGUMENTS.items():
    getattr(library, _name).argtypes = _arguments
    getattr(library, _name).errcheck = _check
