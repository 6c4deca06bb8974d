"""A Prefect server on loopback that lives as long as the process that started it.

    python server_process.py [PORT]

With a port it is a whole server; without, a bare API on any free port. It prints its address when it is
ready, and stops when its standard input closes, as it does however the parent ends.
"""

import os
import socket
import sys
import threading
import time
from typing import TextIO

_BARE = {"PREFECT_UI_ENABLED": "false", "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false"}


def main(port: int | None) -> None:
    parent, report = _take_the_pipes()
    ready, orphaned = threading.Event(), threading.Event()

    def follow_the_parent() -> None:
        parent.read()
        orphaned.set()
        if not ready.is_set():
            os._exit(0)

    threading.Thread(target=follow_the_parent, daemon=True).start()
    try:
        listener = socket.create_server(("127.0.0.1", port or 0))
    except OSError as error:
        sys.exit(f"port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another with --port.")
    url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
    os.environ |= _BARE if port is None else {"PREFECT_API_URL": url}

    import filelock
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    app = create_app(ephemeral=port is None, final=True)
    server = uvicorn.Server(
        uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=5)
    )
    serving = threading.Thread(target=server.run, args=([listener],))
    # Two servers that start at once would both migrate the database, and one that is cut short spoil it.
    with filelock.FileLock(get_current_settings().home / "heliobase.lock"):
        ready.set()
        serving.start()
        while serving.is_alive() and not server.started:
            time.sleep(0.05)
    if server.started and not orphaned.is_set():
        print(url, file=report, flush=True)
        while serving.is_alive() and not orphaned.wait(1):
            pass
    server.should_exit = True
    serving.join()


def _take_the_pipes() -> tuple[TextIO, TextIO]:
    """Nothing else may print into the one; on Windows, loading a DLL would hang on a read of the other."""
    pipes = os.fdopen(os.dup(0), encoding="ascii"), os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else None)
    os._exit(0)  # the database is closed, and unloading the rest takes a second
