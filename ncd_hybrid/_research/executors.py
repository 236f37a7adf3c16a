"""Where trials run. Both executors yield each row as soon as it is finished."""

import logging
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import Any

from .._problem.errors import Error, InputError, missing_extra
from .rows import Row
from .trial import Trial, run_trial


def on_this_machine(trials: Sequence[Trial], jobs: int) -> Iterator[Row]:
    """The threads only watch processes. They are daemons, so that Ctrl-C does not wait for a run of an hour."""
    waiting: SimpleQueue[Trial] = SimpleQueue()
    finished: SimpleQueue[Row | Exception] = SimpleQueue()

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


def on_cluster(trials: Sequence[Trial], address: str) -> Iterator[Row]:
    """Dask runs a lost worker's trial again elsewhere. One that keeps killing its workers becomes a row."""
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
        futures = {client.submit(run_trial, trial, pure=False, priority=-n): trial for n, trial in enumerate(trials)}
        for future in dask.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except dask.KilledWorker:
                yield replace(futures[future].row, status="crash", message="every worker that ran it died")
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
                raise Error(
                    f"the cluster failed ({cause}). The finished rows are saved; run again to resume."
                ) from None
            future.release()
