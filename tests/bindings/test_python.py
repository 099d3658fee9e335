"""The installed wheel, against the executable's replay of the same samples."""

import copy
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mf_attitude
import numpy as np
import pytest
from recording import waved

CHECKOUT = Path(__file__).parents[2]
DATA = waved(2000)
FIELDS = ("quaternion", "f", "covariance", "heading_known")


def replay(data, folder, with_mag, *arguments):
    data.write(folder / "table.csv", with_mag)
    executable = CHECKOUT / "artifacts/bin/MfAttitude.Cli/release/mf-attitude.dll"
    subprocess.run(["dotnet", executable, "replay", folder / "table.csv", "--output", folder / "out.csv", *arguments], check=True)
    return np.genfromtxt(folder / "out.csv", delimiter=",", names=True)


@pytest.mark.parametrize(
    "mag, smooth, motion_model",
    [("fast", False, "general"), ("fast", True, "general"), ("none", False, "multirotor"), ("none", True, "general"),
     ("repeated", False, "general"), ("sparse", False, "ground_vehicle")],
)
def test_it_gives_the_numbers_of_a_replay(tmp_path, mag, smooth, motion_model):
    # A replay would find fault with a vehicle that is waved about.
    data = waved(2000, tilt=1 if motion_model == "general" else 0.02)
    if mag == "repeated":
        data.mag = data.mag[::4].repeat(4, axis=0)
    if mag == "sparse":
        data.mag[np.arange(2000) % 5 > 0] = np.nan
    rows = replay(data, tmp_path, mag != "none", *["--smooth"] * smooth, "--ros-args", "-p", f"motion_model:={motion_model}")

    result = mf_attitude.estimate(data.seconds, data.gyro, data.accel, None if mag == "none" else data.mag, smooth, motion_model)

    f = np.column_stack([rows[f"f{i}{j}"] for i in range(3) for j in range(3)]).reshape(-1, 3, 3)
    np.testing.assert_allclose(result.quaternion, np.column_stack([rows[f"q{axis}"] for axis in "xyzw"]), rtol=0, atol=1e-7)
    assert np.all(np.linalg.norm(result.f - f, axis=(1, 2)) <= 1e-5 * np.linalg.norm(f, axis=(1, 2)))
    np.testing.assert_array_equal(result.heading_known, rows["heading_known"] == 1)


def test_the_truth_is_near_and_within_the_covariance():
    result = mf_attitude.estimate(1.7e9 + DATA.seconds, DATA.gyro, DATA.accel, 1e6 * DATA.mag)

    axis, w = result.quaternion[-1, :3], result.quaternion[-1, 3]
    cross = np.cross(np.eye(3), axis)
    error = (np.eye(3) + 2 * w * cross + 2 * cross @ cross) @ DATA.world_from_body[-1].T
    angles = 0.5 * (error - error.T)[[2, 0, 1], [1, 2, 0]]
    assert result.heading_known[-1] and np.trace(error) > 1 + 2 * np.cos(np.radians(3))
    assert angles @ np.linalg.solve(result.covariance[-1], angles) < 16
    assert np.trace(result.covariance[-1]) < np.radians(10) ** 2


@pytest.mark.parametrize("mag", [DATA.mag, None], ids=["mag", "none"])
def test_one_sample_at_a_time_gives_the_batch(mag):
    batch = mf_attitude.estimate(DATA.seconds, DATA.gyro, DATA.accel, mag)
    live = mf_attitude.Filter()

    steps = [live.update(DATA.seconds[i], DATA.gyro[i], list(DATA.accel[i]), None if mag is None else mag[i]) for i in range(2000)]

    for name in FIELDS:
        np.testing.assert_array_equal([getattr(step, name) for step in steps], getattr(batch, name))


def test_a_batch_owes_nothing_to_the_one_before():
    mf_attitude.estimate(DATA.seconds, DATA.gyro, DATA.accel, motion_model="multirotor")
    first = mf_attitude.estimate(DATA.seconds, DATA.gyro, DATA.accel, DATA.mag)
    mf_attitude.estimate(3 * DATA.seconds, DATA.gyro + 0.1, DATA.accel + 1, DATA.mag + 1e-4)

    again = mf_attitude.estimate(DATA.seconds, DATA.gyro, DATA.accel, DATA.mag)

    for name in FIELDS:
        np.testing.assert_array_equal(getattr(again, name), getattr(first, name))


def test_any_layout_and_any_thread_gives_the_same():
    gyro = DATA.gyro.astype(np.float32)
    expected = mf_attitude.estimate(DATA.seconds, gyro.astype(float), DATA.accel).quaternion
    wide = np.column_stack([DATA.seconds, DATA.accel])
    calls = [(wide[:, 0], np.asfortranarray(gyro), wide[:, 1:]), (list(DATA.seconds), gyro.tolist(), DATA.accel.astype(">f8"))] * 4

    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(lambda call: mf_attitude.estimate(*call), calls):
            np.testing.assert_array_equal(result.quaternion, expected)


@pytest.mark.parametrize("count", [0, 1])
def test_a_short_recording_has_the_shapes(count):
    result = mf_attitude.estimate(DATA.seconds[:count], DATA.gyro[:count], DATA.accel[:count], smooth=True)

    assert [getattr(result, name).shape for name in FIELDS] == [(count, 4), (count, 3, 3), (count, 3, 3), (count,)]


def spoilt(array, value):
    array = array.copy()
    array[7] = value
    return array


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"gyro": DATA.gyro.T}, r"gyro must have the shape \(2000, 3\)"),
        ({"gyro": None}, "gyro must be an array of real numbers"),
        ({"gyro": DATA.gyro + 1j}, "gyro must be an array of real numbers"),
        ({"gyro": spoilt(DATA.gyro, np.nan)}, "Sample 7: rate must be finite"),
        ({"accel": DATA.accel[1:]}, "accel must have the shape"),
        ({"accel": "up"}, "accel must be an array of real numbers"),
        ({"accel": spoilt(DATA.accel, np.inf)}, "Sample 7: .* must be finite"),
        ({"mag": spoilt(DATA.mag, [1, np.nan, 1])}, "Sample 7: field must be finite"),
        ({"mag": spoilt(DATA.mag, 0)}, "Sample 7: field must be finite"),
        ({"seconds": 0.01}, "seconds must have one time for each sample"),
        ({"seconds": spoilt(DATA.seconds, np.nan)}, "seconds must be finite"),
        ({"seconds": 1.7e18 + 1e9 * DATA.seconds}, "another unit"),
        ({"seconds": spoilt(DATA.seconds, 0)}, "Sample 7: The time must not go back"),
        ({"motion_model": "boat"}, "motion_model must be one of general"),
    ],
)
def test_a_bad_argument_is_named(change, cause):
    with pytest.raises(ValueError, match=cause):
        mf_attitude.estimate(**{"seconds": DATA.seconds, "gyro": DATA.gyro, "accel": DATA.accel, "mag": DATA.mag, **change})


def test_a_filter_goes_on_after_a_bad_sample_and_cannot_be_copied():
    live = mf_attitude.Filter()
    live.update(5, [0, 0, 0], [0, 0, 9.81])

    with pytest.raises(ValueError, match="go back"):
        live.update(4, [0, 0, 0], [0, 0, 9.81])
    with pytest.raises(ValueError, match="finite"):
        live.update(5.1, [np.nan, 0, 0], [0, 0, 9.81])
    with pytest.raises(TypeError):
        copy.copy(live)

    np.testing.assert_allclose(live.update(5.1, [0, 0, 1], None).quaternion, [0, 0, np.sin(0.05), np.cos(0.05)], atol=1e-3)


@pytest.mark.parametrize("readme", ["README.md", "bindings/python/README.md"])
def test_the_example_runs_from_the_wheel_without_dotnet(tmp_path, readme):
    example = re.search("```python\n(.*?)```", (CHECKOUT / readme).read_text(), re.DOTALL).group(1)

    output = subprocess.run([sys.executable, "-c", example], cwd=tmp_path, env={}, check=True, capture_output=True, text=True).stdout

    quaternion = [float(number) for number in output[1:output.index("]")].split()]
    assert CHECKOUT not in Path(mf_attitude.__file__).parents
    assert abs(np.dot(quaternion, [0, 0, np.sin(2.5), np.cos(2.5)])) > 0.999
