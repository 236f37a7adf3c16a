"""The `ncd-hybrid` command."""

import os


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are tiny, and idle BLAS threads spin
    from ._cli import run

    run()


if __name__ == "__main__":
    main()
