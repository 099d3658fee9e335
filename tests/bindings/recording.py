"""A simulated IMU that is waved about, as arrays and as a table."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass
class Recording:
    seconds: np.ndarray
    gyro: np.ndarray
    accel: np.ndarray
    mag: np.ndarray
    world_from_body: np.ndarray

    def write(self, path: Path, with_mag: bool = True, digits: int = 17) -> None:
        names = "t[s],gx[rad/s],gy[rad/s],gz[rad/s],ax[m/s^2],ay[m/s^2],az[m/s^2]" + (",mx[T],my[T],mz[T]" if with_mag else "")
        columns = np.column_stack([self.seconds, self.gyro, self.accel] + ([self.mag] if with_mag else []))
        np.savetxt(path, columns, fmt=["%.6f"] + [f"%.{digits}g"] * (columns.shape[1] - 1), delimiter=",", header=names, comments="")


def _about(axis: int, angles: np.ndarray) -> np.ndarray:
    i, j = (axis + 1) % 3, (axis + 2) % 3
    turns = np.tile(np.eye(3), (len(angles), 1, 1))
    turns[:, i, i] = turns[:, j, j] = np.cos(angles)
    turns[:, j, i] = np.sin(angles)
    turns[:, i, j] = -np.sin(angles)
    return turns


def _attitudes(t: np.ndarray, tilt: float) -> np.ndarray:
    return _about(2, 1 + 2 * np.sin(0.4 * t)) @ _about(1, tilt * (0.3 + 0.6 * np.sin(0.9 * t))) @ _about(0, tilt * 0.8 * np.cos(1.3 * t))


def waved(count: int, rate_hz: float = 200, tilt: float = 1) -> Recording:
    random = np.random.default_rng(1)
    seconds = np.arange(count) / rate_hz
    attitudes = _attitudes(seconds, tilt)
    steps = _attitudes(seconds - 1 / rate_hz, tilt).transpose(0, 2, 1) @ attitudes
    rates = 0.5 * rate_hz * (steps - steps.transpose(0, 2, 1))[:, [2, 0, 1], [1, 2, 0]]
    return Recording(
        seconds,
        rates + [0.004, -0.003, 0.002] + random.normal(0, 0.003, (count, 3)),
        np.array([0, 0, 9.81]) @ attitudes + random.normal(0, 0.03, (count, 3)),
        np.array([0, 20e-6, -44e-6]) @ attitudes + random.normal(0, 4e-7, (count, 3)),
        attitudes,
    )
