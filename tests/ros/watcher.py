"""Says when a node of the given name has come into the graph, and when it has gone."""

import contextlib
import sys
import time

import rclpy


def main() -> None:
    rclpy.init()
    node = rclpy.create_node('watcher')
    for is_listed, word in ((True, 'came'), (False, 'went')):
        while (sys.argv[1] in node.get_node_names()) != is_listed:
            time.sleep(0.05)
        print(word)


if __name__ == '__main__':
    with contextlib.suppress(KeyboardInterrupt):
        main()
