"""The process in which solvers run. It takes jobs on standard input until that closes."""

from dataclasses import replace
from importlib import import_module

import numpy as np

from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.workers.child import OUT_OF_MEMORY, Parent
from flmodels.dispatch.workers.job import Job


def main(scratch: str) -> None:
    parent = Parent(scratch)
    while True:
        job = parent.next_job()
        try:
            backend = import_module(f"flmodels.dispatch.backends.{job.backend}")
            reply = "done", backend.solve(_with_start_fixed(job), lambda answer: parent.send("progress", answer))
        except MemoryError:
            reply = "error", OUT_OF_MEMORY
        except Exception as error:
            reply = "error", str(error) or type(error).__name__
        parent.send(*reply)


def _with_start_fixed(job: Job) -> Job:
    if not (job.fix_start and isinstance(job.model, Matrix) and job.start is not None):
        return job
    known = ~np.isnan(job.start)
    lower, upper = (np.where(known, job.start, side) for side in (job.model.lower, job.model.upper))
    return replace(job, model=replace(job.model, lower=lower, upper=upper), start=None)
