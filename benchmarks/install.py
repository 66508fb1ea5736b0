"""Install a wheel and the committed checkout into fresh environments, solve a day, and time `--help`."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import conclude, row, start_table

ROOT = Path(__file__).resolve().parents[1]
TOP_LEVEL_NAMES = (
    "from importlib.metadata import files\n"
    "print(*{file.parts[0] for file in files('flmodels') if file.parts[0] != '..' and '.dist-info' not in str(file)})"
)


def main() -> None:
    targets = {}
    start_table("source", "top-level names", "`solve france`", "first solve, s", "later, s", "`--help`, s")
    with tempfile.TemporaryDirectory() as scratch:

        def run(*command: object) -> tuple[str, float]:
            began = time.perf_counter()
            done = subprocess.run([str(word) for word in command], cwd=scratch, check=True, stdout=subprocess.PIPE)
            return done.stdout.decode().strip(), time.perf_counter() - began

        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", scratch, ROOT)
        for name, source in {"wheel": next(Path(scratch).glob("*.whl")), "git": f"git+{ROOT.as_uri()}"}.items():
            commands = Path(scratch, name, "bin")
            run(sys.executable, "-m", "venv", commands.parent)
            run(commands / "python", "-m", "pip", "install", "--quiet", source)
            names, _ = run(commands / "python", "-c", TOP_LEVEL_NAMES)
            (printed, first), (_, later) = (run(commands / "flmodels", "solve", "france", "--json") for _ in range(2))
            status = json.loads(printed)["status"]
            help_s = statistics.median(run(commands / "flmodels", "--help")[1] for _ in range(11))
            row(name, names, status, f"{first:.1f}", f"{later:.1f}", f"{help_s:.2f}")
            targets[f"{name}: adds only flmodels, and solves a day"] = (names, status) == ("flmodels", "optimal")
            targets[f"{name}: --help in under half a second"] = help_s < 0.5
    conclude(targets)


if __name__ == "__main__":
    main()
