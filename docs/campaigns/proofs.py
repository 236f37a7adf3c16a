"""Solves each instance, certifies the result and checks the proof. A time is that of a whole process.

Usage: python docs/campaigns/proofs.py FILE...
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median


def timed(*words):
    """Whether the command succeeds, and its seconds."""
    began = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", "ncd_hybrid", *map(str, words)], capture_output=True, check=False)
    return done.returncode == 0, time.perf_counter() - began


def main(paths):
    certified = []
    for path in paths:
        with tempfile.TemporaryDirectory() as folder:
            result, proof = Path(folder, "result.json"), Path(folder, "proof.json")
            timed("solve", path, "-o", result, "--no-comfort")
            reached, certifying = timed("certify", path, result, "-o", proof)
            upheld, checking = timed("verify", path, result, "--proof", proof)
            assert reached == upheld
            claims, proved = json.loads(result.read_text()), json.loads(proof.read_text())["bound"]
            megabytes = proof.stat().st_size / 1e6
        figures = f"certify {certifying:.1f} s, verify {checking:.2f} s, {megabytes:.2f} MB"
        print(f"{path.stem}: cost {claims['cost']}, bound {claims['bound']}, proof {proved}; {figures}", flush=True)
        if reached:
            certified.append((claims["status"] == "optimal", certifying, checking, megabytes))
    optimal, *columns = zip(*certified, strict=True)
    print(f"Certified: {len(certified)} of {len(paths)}, of which {sum(optimal)} are optimal.")
    for name, column in zip(("certify, s", "verify, s", "proof, MB"), columns, strict=True):
        print(f"{name}: median {median(column):.2f}, most {max(column):.2f}")


if __name__ == "__main__":
    main([Path(word) for word in sys.argv[1:]])
