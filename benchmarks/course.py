"""Install a wheel with the extra `notebooks` outside the checkout, and run each lesson as a student would."""

import shutil
import tempfile
from pathlib import Path

from fresh import ROOT, built_wheel, installed, run
from measure import conclude, row, start_table


def main() -> None:
    targets = {}
    start_table("lesson", "as the first run after installing, s", "later, s")
    with tempfile.TemporaryDirectory() as scratch:
        commands = installed(scratch, "environment", f"{built_wheel(scratch)}[notebooks]")
        for lesson in sorted(shutil.copytree(ROOT / "notebooks", Path(scratch, "notebooks")).glob("*.ipynb")):
            for compiled in commands.parent.glob("**/flmodels/**/*.nb[ic]"):
                compiled.unlink()
            first, later = (run(scratch, commands / "jupyter", "execute", lesson)[1] for _ in range(2))
            row(lesson.stem, round(first), round(later))
            targets[f"{lesson.stem}: under a minute, even the first time"] = first < 60
    conclude(targets)


if __name__ == "__main__":
    main()
