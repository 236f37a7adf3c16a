"""Grounding an instance's own rules in a process apart, since a few bytes of ASP can ground for ever.

Run as a script, this file is that process: a program comes in, and its facts go out.
"""

import sys
from pathlib import Path

BASE_SECONDS, SECONDS_PER_MEGABYTE = 4, 4
BASE_BYTES, BYTES_PER_BYTE = 2 << 30, 100


def ground_apart(text: str, path: Path) -> str:
    import subprocess

    from ..._model.errors import InputError
    from .text import located

    seconds = BASE_SECONDS + SECONDS_PER_MEGABYTE * len(text) / 1e6
    too_large = InputError(f"{path}: its rules ground past the limit of {seconds:.0f} s or of memory; state facts")
    try:
        done = subprocess.run(
            [sys.executable, "-P", __file__], input=text.encode(), capture_output=True, timeout=seconds, check=False
        )
    except subprocess.TimeoutExpired:
        raise too_large from None
    if done.returncode == 2:
        raise InputError(located(done.stderr.decode(errors="replace"), path))
    if done.returncode:
        raise too_large
    return done.stdout.decode()


def _ground(text: str) -> str:
    import clingo

    messages: list[str] = []
    control = clingo.Control(["--warn=none"], logger=lambda _, message: messages.append(message))
    # Outside strings, clingo reports such a letter byte by byte, which its Python binding cannot decode.
    for number, line in enumerate(text.split("\n"), 1):
        bare = "".join(line.replace("\\\\", "").replace('\\"', "").split('"')[::2])
        if not bare.isascii() or "\0" in line:
            raise ValueError(f"line {number}: a name with accents or special letters must stand in double quotes")
    try:
        control.add(text)
        control.ground()
    except RuntimeError as error:
        raise ValueError(messages[0] if messages else str(error)) from None
    facts = []
    for atom in control.symbolic_atoms:
        if not atom.is_fact:
            raise ValueError(f"{atom.symbol}: an instance holds facts only, and this atom is left to choose")
        facts.append(f"{atom.symbol}.\n")
    if control.solve().unsatisfiable:
        raise ValueError("its constraints: they contradict its facts")
    return "".join(facts)


if __name__ == "__main__":
    program = sys.stdin.buffer.read().decode()
    if sys.platform == "linux":
        import resource

        for resource_id, most in (
            (resource.RLIMIT_AS, BASE_BYTES + BYTES_PER_BYTE * len(program)),
            (resource.RLIMIT_CPU, 1 + BASE_SECONDS + SECONDS_PER_MEGABYTE * len(program) // 10**6),
        ):
            if resource.getrlimit(resource_id)[1] == resource.RLIM_INFINITY:
                resource.setrlimit(resource_id, (most, most))
    try:
        sys.stdout.buffer.write(_ground(program).encode())
    except ValueError as fault:
        sys.stderr.buffer.write(str(fault).encode())
        sys.exit(2)
