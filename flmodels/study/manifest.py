"""What goes with a folder of exported models: a table of them, and their known optima as MIPLIB lists its own."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from flmodels.formats.library import file_digest
from flmodels.formats.output import whole_file
from flmodels.formats.writers import write_table
from flmodels.run.model_file import ModelFile
from flmodels.run.request import Request
from flmodels.study.comparison.fingerprints import plain

MANIFEST, SOLUTIONS = "manifest.csv", "known.solu"


def manifest_row(name: str, request: Request, file: ModelFile, *, reduce: bool) -> dict[str, Any]:
    case = request.case
    return {
        "file": file.path.name,
        "name": name,
        "instance": case and case.problem.instance.name,
        "problem": case and case.entry.name,
        "method": request.method.name,
        "reduce": reduce,
        **{figure: getattr(file, figure) for figure in ("rows", "columns", "nonzeros", "lp_bound", "best", "bound")},
        "optimal": file.best is not None and file.best == file.bound,
        "sha256": file_digest(file.path),
        "parameters": json.dumps(plain(case.recorded()) if case else {}, ensure_ascii=False),
    }


def write_manifest(folder: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    write_table(pd.DataFrame(rows), folder / MANIFEST)
    with whole_file(folder / SOLUTIONS) as stream:
        for row in rows:
            if row["best"] is None:
                stream.write(f"=unkn= {row['name']}\n")
            else:
                stream.write(f"{'=opt=' if row['optimal'] else '=best='} {row['name']} {row['best']:.15g}\n")
