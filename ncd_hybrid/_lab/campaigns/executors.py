"""Where trials run. Both executors yield each row as soon as it is finished."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from importlib.util import find_spec
from queue import Empty, SimpleQueue
from typing import Any

from ..._model.errors import Error, InputError, missing_extra
from .rows import RunRow
from .trial import Trial, run_trial


def on_this_machine(trials: Sequence[Trial], jobs: int) -> Iterator[RunRow]:
    """Run `jobs` trials at a time.

    Each has a thread that only watches its process. Those are daemons, so that Ctrl-C does not wait for a run of an
    hour.
    """
    waiting: SimpleQueue[Trial] = SimpleQueue()
    finished: SimpleQueue[RunRow | Exception] = SimpleQueue()

    def work() -> None:
        try:
            while True:
                finished.put(run_trial(waiting.get_nowait()))
        except Empty:
            pass
        except Exception as error:
            finished.put(error)

    for trial in trials:
        waiting.put(trial)
    for _ in range(min(jobs, len(trials))):
        threading.Thread(target=work, daemon=True).start()
    for _ in trials:
        if isinstance(row := finished.get(), Exception):
            raise Error(f"a run could not be started: {row}. The finished rows are saved.")
        yield row


def on_cluster(trials: Sequence[Trial], address: str, tell: Callable[[str], None]) -> Iterator[RunRow]:
    """Run the trials on Dask, which repeats a lost worker's trial elsewhere.

    One that keeps killing workers becomes a row.
    """
    try:
        import distributed
    except ImportError:
        raise missing_extra("--scheduler", "cluster") from None
    dask: Any = distributed
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = dask.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers there ({error})") from None
    with client:
        try:
            _require_package(client, address)
            futures = {client.submit(run_trial, t, pure=False, priority=-n): t for n, t in enumerate(trials)}
            for future in _as_finished(dask.as_completed(futures, loop=client.loop), client, address, tell):
                try:
                    yield future.result()
                except dask.KilledWorker:
                    yield replace(futures[future].row, status="crash", message="every worker that ran it died")
                future.release()
        except Error:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise Error(f"the cluster failed ({cause}). The finished rows are saved; run again to resume.") from None


def _require_package(client: Any, address: str) -> None:
    """Raise unless the scheduler has this package. It unpacks each run before it hands it on, so it needs it too."""
    if not client.run_on_scheduler(lambda: find_spec("ncd_hybrid") is not None):
        raise InputError(
            f"--scheduler {address}: ncd-hybrid is not installed where the scheduler runs; install it there"
        )


def _as_finished(futures: Any, client: Any, address: str, tell: Callable[[str], None]) -> Iterator[Any]:
    waiting = False
    while not futures.is_empty():
        if futures.has_ready():
            yield next(futures)
            continue
        idle = not client.nthreads()
        if idle and not waiting:
            tell(f"Waiting for workers. Start some with: dask worker {address} --nthreads 1")
        waiting = idle
        time.sleep(0.2)
