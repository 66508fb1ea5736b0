from .api.build import build as build, describe as describe
from .api.compare import compare as compare, report as report
from .api.conflicts import conflicts as conflicts
from .api.convert import convert as convert
from .api.experiment import experiment as experiment
from .api.explain import explain as explain
from .api.export import export as export
from .api.generate import densify as densify, generate as generate
from .api.info import info as info
from .api.library import library as library
from .api.list import list as list
from .api.load import load as load, load_plan as load_plan
from .api.network import network as network
from .api.plot import plot as plot
from .api.read_solution import read_solution as read_solution
from .api.register import (
    get_builder as get_builder,
    register_algorithm as register_algorithm,
    register_formulation as register_formulation,
    register_heuristic as register_heuristic,
    register_problem as register_problem,
)
from .api.relax import relax as relax
from .api.replan import replan as replan
from .api.simulate import apply as apply, simulate as simulate
from .api.solve import check as check, solve as solve
from .api.sweep import sweep as sweep
from .api.yardstick import yardstick as yardstick
from .core.errors import FlmodelsError as FlmodelsError, InputError as InputError, SolverError as SolverError
from .core.instance import Instance as Instance
from .core.model_result import ModelResult as ModelResult
from .core.outcome import Outcome as Outcome
from .core.plan import Plan as Plan
from .core.problem import Problem as Problem, Score as Score
from .core.result import Interrupted as Interrupted, Result as Result
from .core.status import Status as Status
from .formats.assemble import from_frames as from_frames
from .formats.readers.graphs import from_networkx as from_networkx
from .formats.writers import save as save
from .study.explanation import Explanation as Explanation
from .study.relaxation import Relaxation as Relaxation

__version__: str
