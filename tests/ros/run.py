"""Runs the tests of this folder, and fails if all that would run the node are skipped."""

import sys
import unittest
from pathlib import Path


class Result(unittest.TextTestResult):
    live_passes = 0

    def addSuccess(self, test: unittest.TestCase) -> None:
        super().addSuccess(test)
        self.live_passes += hasattr(test, 'middleware')


class Runner(unittest.TextTestRunner):
    resultclass = Result


def main() -> None:
    arguments = ['test-ros', 'discover', '--verbose', '--start-directory', str(Path(__file__).parent), *sys.argv[1:]]
    result = unittest.main(module=None, argv=arguments, testRunner=Runner, exit=False).result
    if not result.wasSuccessful():
        sys.exit(1)
    if result.live_passes == 0:
        sys.exit('No test ran the node: all were skipped or left out. They need rmw_fastrtps_cpp or rmw_cyclonedds_cpp.')


if __name__ == '__main__':
    main()
