"""Install a wheel and the committed checkout into fresh environments, solve a day, and time `--help`."""

import json
import statistics
import tempfile

from fresh import ROOT, built_wheel, installed, run
from measure import conclude, row, start_table

TOP_LEVEL_NAMES = (
    "from importlib.metadata import files\n"
    "print(*{file.parts[0] for file in files('flmodels') if file.parts[0] != '..' and '.dist-info' not in str(file)})"
)


def main() -> None:
    targets = {}
    start_table("source", "top-level names", "`solve france`", "first solve, s", "later, s", "`--help`, s")
    with tempfile.TemporaryDirectory() as scratch:
        for name, source in {"wheel": built_wheel(scratch), "git": f"git+{ROOT.as_uri()}"}.items():
            commands = installed(scratch, name, source)
            names, _ = run(scratch, commands / "python", "-c", TOP_LEVEL_NAMES)
            (printed, first), (_, later) = (
                run(scratch, commands / "flmodels", "solve", "france", "--json") for _ in range(2)
            )
            status = json.loads(printed)["status"]
            help_s = statistics.median(run(scratch, commands / "flmodels", "--help")[1] for _ in range(11))
            row(name, names, status, f"{first:.1f}", f"{later:.1f}", f"{help_s:.2f}")
            targets[f"{name}: adds only flmodels, and solves a day"] = (names, status) == ("flmodels", "optimal")
            targets[f"{name}: --help in under half a second"] = help_s < 0.5
    conclude(targets)


if __name__ == "__main__":
    main()
