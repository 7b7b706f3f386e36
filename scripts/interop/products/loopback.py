"""What loopback.mjs is to the servers in JavaScript."""

import json
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Mapping


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(port: int) -> None:
    deadline = time.monotonic() + 60
    while True:
        try:
            return socket.create_connection(("127.0.0.1", port)).close()
        except ConnectionRefusedError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)


def ready_at(port: int, variables: Mapping[str, str]) -> None:
    """Hands the variables over once the port is open. The process ends with its parent, which holds its input open."""

    def announce() -> None:
        try:
            wait_for(port)
            print("Ready", json.dumps(variables), flush=True)
            while os.read(0, 1024):
                pass
        finally:
            os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=announce, daemon=True).start()


# So that `with` blocks end what they started.
signal.signal(signal.SIGTERM, lambda *_: sys.exit())
