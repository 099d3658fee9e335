"""Estimates attitude from an IMU, and says how sure it is.

Units are SI, and at rest the acceleration points up. The world is east, north (magnetic), up, and the body is the IMU.
"""

from __future__ import annotations

import ctypes
import threading
import weakref
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Estimate, library

__all__ = ["Filter", "Result", "estimate"]
__version__: str = library.mf_version().decode()

_MOTION_MODELS = ("general", "multirotor", "ground_vehicle")
_LONGEST_SECONDS = 4e9


@dataclass(frozen=True, eq=False)
class Result:
    """The belief at one sample. From `estimate`, each array has one more axis in front, for the samples."""

    quaternion: NDArray[np.float64]
    """The mean attitude, body to world, as x, y, z, w."""
    f: NDArray[np.float64]
    """The 3 x 3 parameter of the matrix Fisher distribution."""
    covariance: NDArray[np.float64]
    """3 x 3, in rad², about the world's axes."""
    heading_known: NDArray[np.bool_]
    """To about 30°. Until it first is, yaw counts from the start."""


def estimate(
    seconds: ArrayLike,
    gyro: ArrayLike,
    accel: ArrayLike | None,
    mag: ArrayLike | None = None,
    smooth: bool = False,
    motion_model: str = "general",
) -> Result:
    """Estimates the attitude at each of n samples. With `smooth`, each estimate uses later samples too.

    `seconds` has n times that never go back. `gyro` in rad/s, `accel` in m/s² and `mag` in any one unit are n x 3.
    A row of `mag` that is all NaN is no reading. `motion_model` is general, multirotor or ground_vehicle.
    Raises ValueError for a bad argument.
    """
    times = _seconds(seconds, dimensions=1)
    n = len(times)
    elapsed = times - times[:1]
    elapsed *= 1e9
    stamps_ns = np.rint(elapsed, out=elapsed).astype(np.int64)
    readings = _readings(gyro, accel, mag, (n, 3))
    # One large block gets huge pages, where several would cost a seventh of the time in page faults.
    quaternion, f, covariance = np.split(np.empty(22 * n), [4 * n, 13 * n])
    result = Result(quaternion.reshape(n, 4), f.reshape(n, 3, 3), covariance.reshape(n, 3, 3), np.empty(n, np.bool_))
    arrays = [stamps_ns, *readings, result.quaternion, result.f, result.covariance, result.heading_known]
    library.mf_estimate_batch(_model(motion_model), bool(smooth), n, *map(_address, arrays))
    return result


class Filter:
    """Takes one sample at a time, and gives the numbers of `estimate`."""

    def __init__(self, motion_model: str = "general") -> None:
        self._handle = ctypes.c_void_p()
        self._first_seconds: float | None = None
        self._lock = threading.Lock()
        library.mf_create(_model(motion_model), ctypes.byref(self._handle))
        weakref.finalize(self, library.mf_destroy, self._handle).atexit = False

    def __reduce__(self) -> NoReturn:
        raise TypeError("A Filter cannot be copied or pickled.")

    def update(self, seconds: float, gyro: ArrayLike, accel: ArrayLike | None, mag: ArrayLike | None = None) -> Result:
        """Advances to a sample, whose readings have three numbers each. After a ValueError it can go on with the next."""
        time = float(_seconds(seconds, dimensions=0))
        rate, force, field = _readings(gyro, accel, mag, (3,))
        latest = Estimate()
        with self._lock:
            first_seconds = time if self._first_seconds is None else self._first_seconds
            stamp_ns = round(1e9 * (time - first_seconds))
            if field is not None:
                library.mf_add_magnetic_field(self._handle, stamp_ns, _address(field))
            library.mf_add_imu(self._handle, stamp_ns, _address(rate), _address(force))
            library.mf_get_estimate(self._handle, latest)
            self._first_seconds = first_seconds
        f, covariance = (np.array(matrix).reshape(3, 3) for matrix in (latest.f, latest.covariance))
        return Result(np.array(latest.quaternion), f, covariance, np.array(latest.heading_known))


def _model(name: str) -> int:
    if not isinstance(name, str) or name not in _MOTION_MODELS:
        raise ValueError(f"motion_model must be one of {', '.join(_MOTION_MODELS)}, but is {name!r}.")
    return _MOTION_MODELS.index(name)


def _numbers(name: str, values: ArrayLike) -> NDArray[np.float64]:
    try:
        return np.asarray(values).astype(np.float64, order="C", casting="same_kind", copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from error


def _seconds(values: ArrayLike, dimensions: int) -> NDArray[np.float64]:
    seconds = _numbers("seconds", values)
    if seconds.ndim != dimensions:
        raise ValueError(f"seconds must have one time for each sample, but has the shape {seconds.shape}.")
    if not np.all(np.abs(seconds) < _LONGEST_SECONDS):
        raise ValueError(f"seconds must be finite and within {_LONGEST_SECONDS:g} of zero. Is it in another unit?")
    return seconds


def _reading(name: str, values: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.float64]:
    array = _numbers(name, values)
    if array.shape != shape:
        raise ValueError(f"{name} must have the shape {shape}, but has {array.shape}.")
    return array


def _readings(gyro: ArrayLike, accel: ArrayLike | None, mag: ArrayLike | None, shape: tuple[int, ...]) -> list[NDArray[Any] | None]:
    optional = [None if values is None else _reading(name, values, shape) for name, values in (("accel", accel), ("mag", mag))]
    return [_reading("gyro", gyro, shape), *optional]


def _address(array: NDArray[Any] | None) -> int | None:
    return None if array is None else array.ctypes.data
