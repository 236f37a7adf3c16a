"""Starting and stopping the page's server."""

import datetime
import logging
import os
import signal
import socket
import threading
import warnings
import webbrowser
from collections.abc import Callable, Iterable
from pathlib import Path

from waitress.server import create_server

from ..._formats.garbage import collect_rarely
from ..._model.errors import InputError
from ..desk.desk import ANYONE, Desk
from ..desk.uploads import File, Upload
from ..record.moments import WallClock
from ..record.store import SUFFIX, Store, practice_path
from .app import compile_templates, create_app
from .guard import LOOPBACK, MAX_UPLOAD, Guard
from .uploads import take_in

_STORE_WITHOUT_FILE = Path(f"ncd-hybrid{SUFFIX}")
_THREADS = 8


def run(
    file: Path | None,
    port: int,
    browser: bool,
    time_limit: float,
    now: datetime.datetime | None,
    say: Callable[[Iterable[str]], None],
) -> None:
    """Serve the page until Ctrl-C or SIGTERM. With a time for `now`, it is practice, on a copy of the store."""
    collect_rarely()
    warnings.simplefilter("ignore", UserWarning)  # the page shows them
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with _listening(port) as listener:
        desk, guard = _desk(file, time_limit, now), Guard(listener.getsockname()[1])
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            if desk.current() is None and desk.file:
                take_in(desk, ANYONE, Upload(File.at(desk.file), own=True), f"First plan for {desk.file.name}")
            app = create_app(desk, guard)
            # Up to twice the limit, a browser finishes sending, and so can show the page that refuses the upload.
            server = create_server(app, sockets=[listener], threads=_THREADS, max_request_body_size=2 * MAX_UPLOAD)
            say([f"The page is at {guard.address()}", f"Its plans are kept in {desk.store.path}. Ctrl-C stops it."])
            if browser:
                threading.Thread(target=webbrowser.open, args=(guard.one_time_address(),), daemon=True).start()
            threading.Thread(target=compile_templates, args=(app,), daemon=True).start()
            server.run()
        finally:
            desk.close()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"--port {port}: {os.strerror(error.errno or 0)}; choose another, or leave it out") from None


def _desk(file: Path | None, time_limit: float, now: datetime.datetime | None) -> Desk:
    """The desk for a clinic's file. A file that cannot be read gets no store."""
    if file is None or (file.suffix == SUFFIX and file.is_file()):
        path, file = file or _STORE_WITHOUT_FILE, None
    else:
        path = Path(f"{file.resolve() if file.name in ('', '..') else file}{SUFFIX}")
    used = practice_path(path) if now else path
    if file and not any(each.exists() and Store(each).has_plans() for each in {path, used}):
        File.at(file).instance(None)
    store = Store(used)
    if used != path and path.exists() and not store.has_plans():
        Store(path).copy_to(store)
    return Desk(store, file, time_limit, WallClock(now))
