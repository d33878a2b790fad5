"""Time a clean ``make book`` beside that of an earlier commit, on an otherwise idle machine.

Both are fresh clones, so commit first. Setting up ``.venv`` is not timed.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import mean

from _timing import against_target

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "841ec33"


def make(folder: Path, target: str) -> float:
    """The seconds that a target takes, by the clock, since the build uses every core."""
    start = time.perf_counter()
    subprocess.run(["make", target], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def prepared(commit: str, folder: Path) -> Path:
    subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
    subprocess.run(["git", "switch", "--quiet", "--detach", commit], cwd=folder, check=True)
    make(folder, ".venv/.ready")
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default=FIRST_RELEASE, help="the earlier commit")
    earlier = parser.parse_args().against
    seconds: dict[str, list[float]] = {earlier: [], "HEAD": []}
    with tempfile.TemporaryDirectory() as parent:
        folders = {c: prepared(c, Path(parent, str(i))) for i, c in enumerate(seconds)}
        # In this order, a steady drift in the machine's speed favours neither.
        for commit in (earlier, "HEAD", "HEAD", earlier):
            make(folders[commit], "clean")
            seconds[commit].append(make(folders[commit], "book"))
            print(f"{commit}: {seconds[commit][-1]:.0f} s", flush=True)
    print("speed:", against_target(mean(seconds[earlier]) / mean(seconds["HEAD"]), 1))


if __name__ == "__main__":
    main()
