"""Measures the replay of a long table, and what a sample costs from Python. Its status is 1 if a target is missed."""

import json
import subprocess
import sys
import time
from pathlib import Path

import mf_attitude
from recording import waved

ROUNDS = 9


def replay(executable: str, *options: str) -> tuple[float, float]:
    """The least processor time in seconds, and the most memory in MB."""
    command = ["/usr/bin/time", "-o", "usage", "-f", "%U %S %M", executable, "replay", "table.csv", *options]
    runs = []
    for _ in range(3):
        subprocess.run(command, check=True, capture_output=True)
        user, system, kilobytes = map(float, Path("usage").read_text().split())
        runs.append((user + system, kilobytes / 1000))
    return min(seconds for seconds, _ in runs), max(megabytes for _, megabytes in runs)


def costs_ns(executable: str) -> tuple[float, float]:
    """Those of bench and of Python, each of its fastest pass. They take turns, so that both meet the same load."""
    data = waved(50_000)
    data.write(Path("table.csv"))
    bench, python = [], []
    for _ in range(ROUNDS):
        result = subprocess.run([executable, "bench", "table.csv", "--json"], check=True, capture_output=True)
        bench.append(json.loads(result.stdout)["fastest_ns_per_sample"])
        for _ in range(21):
            start = time.perf_counter_ns()
            mf_attitude.estimate(data.seconds, data.gyro, data.accel, data.mag)
            python.append((time.perf_counter_ns() - start) / len(data.seconds))
    return min(bench), min(python)


def main(executable: str) -> int:
    bench, python = costs_ns(executable)
    print(f"A sample: {bench:.0f} ns in bench and {python:.0f} ns from Python, {python / bench:.2f} times (target: under 1.2).", flush=True)
    waved(100_000).write(Path("table.csv"), digits=7)
    _, short_megabytes = replay(executable, "--output", "attitude.csv")
    waved(1_000_000).write(Path("table.csv"), digits=7)
    seconds, megabytes = replay(executable, "--output", "attitude.csv")
    print(f"A million rows: {replay(executable)[0]:.1f} s, and {seconds:.1f} s with a CSV (target: under 5).")
    print(f"They take {megabytes:.0f} MB, and a tenth of them {short_megabytes:.0f} MB.")
    return 0 if python < 1.2 * bench and seconds < 5 and megabytes < 1.25 * short_megabytes else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
