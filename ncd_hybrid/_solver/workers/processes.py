"""Starting a process: by a plain fork where that is safe, since it takes a millisecond, and otherwise afresh."""

import multiprocessing
import multiprocessing.spawn
import os
import pickle
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple

from ..._formats.garbage import collect_rarely
from ..._model.errors import InputError
from .messages import Failed

Target = Callable[[Connection], None]

_NAME = "ncd-hybrid worker"
_PRELOADED = ["ncd_hybrid._solver.methods.jobs", "cp_models.agenda", "cp_models.linear_cpsat", "cp_models.linear_pdlp"]
_LONGEST_TEMPORARY_FOLDER = 70
"""The longest path of a folder that can hold a fork server's socket.

The socket lies some 35 bytes deeper, and its whole path may have at most 107.
"""
_STARTING = threading.Lock()


def start_method() -> str:
    """How multiprocessing is to start a worker. It may fork only from a process with one thread.

    A fork copies the locks that other threads hold, such as that of clingo's symbols, and nothing would release them.
    """
    if sys.platform != "linux":
        return "spawn"
    alone = threading.current_thread() is threading.main_thread() and threading.active_count() == 1
    if alone:
        return "fork"
    return "forkserver" if _can_have_server() else "spawn"


def _can_have_server() -> bool:
    return sys.platform == "linux" and len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_TEMPORARY_FOLDER


class Started(NamedTuple):
    """A running process. One that was not forked waits for its `parcel` to be sent over the connection."""

    process: BaseProcess
    connection: Connection
    parcel: bytes | None


def start(target: Target, others: Sequence[Connection], preloaded: Sequence[str] = ()) -> Started:
    """Start a process that runs `target` with its end of a pipe.

    `others` are our ends of the other workers' pipes. A fork closes them, or those workers would never notice our
    death. A fork server that has yet to start imports the `preloaded` modules too.
    """
    method = start_method()
    context: Any = multiprocessing.get_context(method)
    parcel = None if method == "fork" else _packed(target)
    ours, theirs = context.Pipe()
    if method == "fork":
        process = context.Process(name=_NAME, target=_main, args=(theirs, target, [*others, ours]))
        process.start()
    else:
        process = context.Process(name=_NAME, target=_main, args=(theirs, None, []))
        with _STARTING, _without_main_module():
            if method == "forkserver":
                _prepare_server(preloaded)
            process.start()
    theirs.close()
    return Started(process, ours, parcel)


def start_server(preloaded: Sequence[str]) -> None:
    """Start the fork server early, in a program that will have threads.

    It imports the solvers while the program goes on.
    """
    if _can_have_server():
        from multiprocessing import forkserver

        with _STARTING:
            _prepare_server(preloaded)
            forkserver.ensure_running()


def _prepare_server(preloaded: Sequence[str]) -> None:
    _forget_unreachable_server()
    multiprocessing.get_context("forkserver").set_forkserver_preload([*_PRELOADED, *preloaded])


def _forget_unreachable_server() -> None:
    """Let a new fork server start if the old one's socket is gone.

    The socket lies in the temporary folder, which may be cleaned while we run for weeks. multiprocessing cannot start
    another server while the first lives, so it is made to forget that one, which ends with us.
    """
    from multiprocessing import forkserver, util

    server: Any = forkserver._forkserver
    if server._forkserver_address and not os.path.exists(server._forkserver_address):
        server.__init__()
        with suppress(FileExistsError):
            os.mkdir(util.get_temp_dir(), 0o700)
        if os.lstat(util.get_temp_dir()).st_uid != os.getuid():
            raise InputError(f"{util.get_temp_dir()}: another user has taken this temporary folder; start again")


def _packed(target: Target) -> bytes:
    """Pickle a worker's job. With cloudpickle, a lambda or a function of a script or notebook travels by value."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(target))
    except Exception as error:
        raise _unsendable(error) from None


def _unsendable(error: Exception) -> InputError:
    return InputError(
        f"--sub or --cuts: the function cannot be sent to a worker process ({type(error).__name__}: {error}). "
        "Define it in a module that can be imported, and let it open its own files and locks."
    )


@contextmanager
def _without_main_module() -> Iterator[None]:
    """Keep multiprocessing from running the user's script again in each worker. It has no switch for that."""
    module: Any = multiprocessing.spawn
    original = module.get_preparation_data

    def preparation(name: str) -> dict[str, Any]:
        return {k: v for k, v in original(name).items() if name != _NAME or not k.startswith("init_main_from")}

    module.get_preparation_data = preparation
    try:
        yield
    finally:
        module.get_preparation_data = original


def _main(connection: Connection, target: Target | None, inherited: Sequence[Connection]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # sent to the whole group, they are for the supervisor to act on
        signal.signal(number, signal.SIG_IGN)
    collect_rarely(lasting=False)  # before a parcel is unpacked
    for other in inherited:
        other.close()
    try:
        target = target or pickle.loads(connection.recv_bytes())
    except (EOFError, OSError):
        pass
    except Exception as error:
        connection.send((Failed(_unsendable(error)), []))
    else:
        target(connection)
    os._exit(0)
