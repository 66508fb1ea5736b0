"""A study's folder: study.json lists its runs, and runs/ and plans/ have a file for each that has ended."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from flmodels.core.errors import InputError
from flmodels.core.plan import Plan
from flmodels.core.wording import warn
from flmodels.formats.output import explained_failure, output_folder, whole_file
from flmodels.formats.parsing.text import read_text
from flmodels.formats.writers import write_table
from flmodels.study.comparison.fingerprints import plain
from flmodels.study.comparison.records import Measured, RunSpec

FORMAT_VERSION = 2  # version 1 has no options and no figures of a model's own; those fields take their defaults
INDEX = "study.json"


@dataclass(frozen=True)
class Study:
    runs: list[RunSpec]
    varied: list[str]
    notes: list[str] = field(default_factory=list)  # what the loader changed in the instances


class Store:
    def __init__(self, out: str | os.PathLike[str]) -> None:
        self.folder = Path(os.path.expanduser(out))

    def begin(self, study: Study, outputs: Sequence[str]) -> None:
        """`outputs` are the files that the study will write, and that must be nobody else's."""
        folder = output_folder(self.folder, outputs)
        if (folder / INDEX).exists():
            if (other := self.study().runs[0].problem) != study.runs[0].problem:
                raise InputError(f"{folder}: holds a study of {other}; choose another folder")
        elif taken := [name for name in outputs if (folder / name).exists()]:
            raise InputError(f"{folder}: has a {taken[0]} that does not belong to a study; choose another folder")
        with explained_failure(folder):
            for part in ("runs", "plans"):
                (folder / part).mkdir(exist_ok=True)
        _write(folder / INDEX, asdict(study))

    def study(self) -> Study:
        path = self.folder / INDEX
        if not path.exists():
            raise InputError(f"{self.folder}: is not the folder of a study; it has no {INDEX}")
        try:
            index = _read(path)
            return Study([RunSpec(**run) for run in index["runs"]], list(index["varied"]), list(index["notes"]))
        except (KeyError, TypeError, json.JSONDecodeError) as error:
            raise InputError(
                f"{path}: is damaged, or does not belong to a study ({error}); choose another folder"
            ) from None

    def saved(self, runs: Iterable[RunSpec]) -> dict[str, Measured]:
        found = {}
        for run in runs:
            if (path := self._file(run.key)).exists():
                try:
                    found[run.key] = Measured(**_read(path)["measured"])
                except (KeyError, TypeError, json.JSONDecodeError, InputError) as error:
                    warn(f"{path}: is damaged ({error}), and counts as not run")
        return found

    def others(self, runs: Iterable[RunSpec]) -> int:
        """How many saved runs are not among these."""
        return len(set(self.folder.glob("runs/*.json")) - {self._file(run.key) for run in runs})

    def save(self, run: RunSpec, measured: Measured, plan: Plan | None) -> Measured:
        if plan is not None:
            measured = replace(measured, plan=f"plans/{run.key}.csv")
            write_table(plan.to_frame(), self.folder / f"plans/{run.key}.csv")
        _write(self._file(run.key), {"run": asdict(run), "measured": asdict(measured)})
        return measured

    def _file(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.json"


def _write(path: Path, content: dict[str, Any]) -> None:
    with whole_file(path) as stream:
        stream.write(json.dumps(plain({"format_version": FORMAT_VERSION, **content})) + "\n")


def _read(path: Path) -> dict[str, Any]:
    content = json.loads(read_text(path))
    if (version := content["format_version"]) > FORMAT_VERSION:
        raise InputError(f"{path}: format_version {version} needs a newer flmodels; this one reads {FORMAT_VERSION}")
    return content
