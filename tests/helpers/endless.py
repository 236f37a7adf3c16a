"""Stands in for the work of a change on the page. It is a module of its own, so that a background task can load it."""

import threading


def full_replan_never_ends(work, pipe):
    for candidate in work(pipe):
        pipe.send("interim", candidate)
        if candidate.found.stage == "local":
            threading.Event().wait()
