"""The `ncd-hybrid` command."""

import gc
import os


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are tiny, and idle BLAS threads spin
    from ._cli import run

    try:
        run()
    finally:
        gc.freeze()  # or Python looks for cycles in a whole instance before it exits


if __name__ == "__main__":
    main()
