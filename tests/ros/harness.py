"""Runs the node, a robot and the ros2 command on loopback, in a domain of their own."""

import os
import random
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from ament_index_python import get_resources

PATIENCE_S = 60
MIDDLEWARES = [name for name in ('rmw_cyclonedds_cpp', 'rmw_fastrtps_cpp') if name in get_resources('rmw_typesupport')]
HAS_RCLDOTNET = 'rcldotnet' in get_resources('packages')


def loopback_environment(middleware: str) -> dict[str, str]:
    is_humble = os.environ['ROS_DISTRO'] == 'humble'
    confinement = {'ROS_LOCALHOST_ONLY': '1'} if is_humble else {'ROS_AUTOMATIC_DISCOVERY_RANGE': 'LOCALHOST'}
    reaching_out = ('ROS_STATIC_PEERS', 'ROS_DISCOVERY_SERVER', 'ROS_SECURITY')
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(reaching_out)}
    own = {'RMW_IMPLEMENTATION': middleware, 'ROS_DOMAIN_ID': str(random.randint(1, 100)), 'PYTHONUNBUFFERED': '1'}
    return {**inherited, **confinement, **own}


def wait_for(what: Callable[[], str], condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f'Gave up waiting for {what()}')
        time.sleep(0.1)


class Program:
    """A process in a group of its own, as a terminal would start it."""

    def __init__(self, environment: dict[str, str], *command: str) -> None:
        self._log = tempfile.NamedTemporaryFile()
        self.process = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=self._log, stderr=self._log,
                                        start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))

    @property
    def output(self) -> str:
        return Path(self._log.name).read_text()

    def expect(self, text: str) -> None:
        wait_for(lambda: f'"{text}" in:\n{self.output}', lambda: text in self.output or self.process.poll() is not None)
        assert text in self.output, f'It ended without "{text}":\n{self.output}'

    def signal(self, number: int) -> None:
        if self.process.poll() is None:
            os.killpg(self.process.pid, number)

    def interrupt(self) -> int:
        """Press Ctrl-C, and return the exit status."""
        self.signal(signal.SIGINT)
        return self.process.wait(PATIENCE_S)

    def close(self) -> None:
        try:
            self.signal(signal.SIGCONT)
            self.interrupt()
        finally:
            self.signal(signal.SIGKILL)
            self._log.close()
