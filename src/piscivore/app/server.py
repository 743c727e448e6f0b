"""Serves the app on this machine alone."""

import mimetypes
import socket
import tempfile
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from piscivore.app.draft import StudyDraft, open_draft
from piscivore.app.guards import OwnPagesOnly
from piscivore.app.routes import application
from piscivore.errors import InputError, Place
from piscivore.study.study import locate

LOOPBACK, USUAL_PORT = "127.0.0.1", 8642


def serve_app(study: str | None, port: int | None, open_browser: bool) -> None:
    """Returns when the user presses Ctrl+C."""
    home = Path.cwd().resolve()
    with tempfile.TemporaryDirectory(prefix="piscivore-", ignore_cleanup_errors=True) as scratch:
        first = open_draft(locate(study, home), Path(scratch)) if study else None
        with open_listener(port) as listener:
            address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
            print(f"piscivore is at {address}\nPress Ctrl+C to stop it.", flush=True)
            if open_browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            with suppress(KeyboardInterrupt):
                server_for(listener, home, Path(scratch), first).run([listener])


def open_listener(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError:
        if port is None:
            return open_listener(0)
        message = f"{port} is taken or not allowed. Choose another, or leave --port out."
        raise InputError.at(Place("--port"), message) from None


def server_for(
    listener: socket.socket, home: Path, scratch: Path, first: StudyDraft | None = None
) -> uvicorn.Server:
    # The Windows registry may call these plain text, which a browser will not run.
    for suffix, kind in ((".js", "text/javascript"), (".css", "text/css"), (".webp", "image/webp")):
        mimetypes.add_type(kind, suffix)
    # Else each answer waits for the browser's delayed acknowledgement of its header.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    app = OwnPagesOnly(application(home, scratch, first), listener.getsockname()[1])
    config = uvicorn.Config(
        app,
        ws="none",
        lifespan="off",
        log_level="error",
        proxy_headers=False,
        timeout_graceful_shutdown=2,
    )
    return uvicorn.Server(config)
