"""Install a wheel with the extra `notebooks` outside the checkout, and run each lesson as a student would."""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import conclude, row, start_table

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    targets = {}
    start_table("lesson", "as the first run after installing, s", "later, s")
    with tempfile.TemporaryDirectory() as scratch:

        def seconds(*command: object) -> float:
            began = time.perf_counter()
            subprocess.run([str(word) for word in command], cwd=scratch, check=True, capture_output=True)
            return time.perf_counter() - began

        environment = Path(scratch, "environment")
        seconds(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
        seconds(sys.executable, "-m", "venv", environment)
        seconds(environment / "bin" / "pip", "install", f"{next(Path(scratch).glob('*.whl'))}[notebooks]")
        for lesson in sorted(shutil.copytree(ROOT / "notebooks", Path(scratch, "notebooks")).glob("*.ipynb")):
            for compiled in environment.glob("**/flmodels/**/*.nb[ic]"):
                compiled.unlink()
            first, later = (seconds(environment / "bin" / "jupyter", "execute", lesson) for _ in range(2))
            row(lesson.stem, round(first), round(later))
            targets[f"{lesson.stem}: under a minute, even the first time"] = first < 60
    conclude(targets)


if __name__ == "__main__":
    main()
