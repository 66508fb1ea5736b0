"""Time the README's comparison, as a whole command."""

import re
import tempfile
from pathlib import Path

from measure import conclude, flmodels, row, start_table

README = Path(__file__).resolve().parents[1] / "README.md"


def main() -> None:
    example = re.search(r"entries = \[(.*)\]\n.*methods=\[(.*?)\]", README.read_text(encoding="utf-8"))
    assert example
    entries, methods = (re.findall(r'"(.+?)"', names) for names in example.groups())
    with tempfile.TemporaryDirectory() as folder:
        run = flmodels("compare", *entries, "--methods", ",".join(methods), "--out", folder)
    start_table("instance", "method", "status", "objective", "bound", "LP bound", "seconds")
    for own in run.output["rows"]:
        figures = ("" if own[name] is None else f"{own[name]:,.6g}" for name in ("objective", "bound", "lp_bound"))
        row(own["instance"], own["method"], own["status"], *figures, f"{own['seconds']:.2f}")
    print(f"\nthe whole command: {run.seconds:.0f} s")
    conclude({"about a minute": run.seconds <= 75})


if __name__ == "__main__":
    main()
