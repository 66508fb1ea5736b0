"""Short digests that tell whether a saved run is the one that a study asks for."""

import dis
import hashlib
import json
from functools import cached_property, partial
from types import CodeType, FunctionType, MemberDescriptorType, MethodType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd

from flmodels.core.instance import Instance

_WRAPPERS: dict[type, tuple[str, ...]] = {
    partial: ("func", "args", "keywords"),
    MethodType: ("__func__", "__self__"),
    staticmethod: ("__func__",),
    classmethod: ("__func__",),
    property: ("fget",),
    cached_property: ("func",),
}


def plain(value: Any) -> Any:
    """As JSON can hold it, with 3.0 as 3."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return None if not np.isfinite(value) else int(value) if value.is_integer() and abs(value) < 2**53 else value
    return value if value is None or isinstance(value, str | int) else str(value)


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(plain(value), sort_keys=True).encode()).hexdigest()[:16]


def instance_digest(instance: Instance) -> str:
    return digest({name: _table_digest(table) for name, table in instance.tables.items()})


def _table_digest(table: pd.DataFrame | pd.Series) -> str:
    return hashlib.sha256(table.to_csv(lineterminator="\n").encode(errors="surrogatepass")).hexdigest()


def code_digest(target: Any) -> str:
    """Of a user's function or class, with the helpers of its own module and the data that it names."""
    return digest(_parts(target, getattr(getattr(target, "func", target), "__module__", None), set()))


def _parts(item: Any, home: str | None, seen: set[int]) -> Any:
    def parts(*items: Any) -> list[Any]:
        return [_parts(one, home, seen) for one in items]

    if item is None or isinstance(item, str | bytes | int | float | np.generic):
        return repr(item)
    if isinstance(item, Instance):
        return instance_digest(item)
    if isinstance(item, pd.DataFrame | pd.Series):
        return _table_digest(item)
    if isinstance(item, tuple):
        return parts(*item)
    if isinstance(item, set | frozenset):
        return sorted(parts(*item), key=str)
    if isinstance(item, CodeType):
        return parts(item.co_code, item.co_names, item.co_consts)
    for kind, names in _WRAPPERS.items():
        if isinstance(item, kind):
            return parts(*(getattr(item, name) for name in names))
    if id(item) in seen:
        return "again"
    seen.add(id(item))
    if isinstance(item, list | dict):
        return parts(*(item.items() if isinstance(item, dict) else item))
    if getattr(item, "__module__", None) != home or home is None:
        return _foreign(item)
    if isinstance(item, FunctionType):
        named = [item.__globals__[name] for name in _globals_of(item.__code__) if name in item.__globals__]
        enclosed = [cell.cell_contents for cell in item.__closure__ or ()]
        return parts(item.__code__, item.__defaults__, item.__kwdefaults__, *named, *enclosed)
    if callable(item) and hasattr(item, "__wrapped__"):
        return parts(item.__wrapped__)
    members = getattr(item, "__dict__", None) or {name: getattr(item, name) for name in getattr(item, "__slots__", ())}
    own = [(name, value) for name, value in members.items() if callable(value) or not name.startswith("__")]
    return parts(*own, *getattr(item, "__bases__", (type(item),)))


def _foreign(item: Any) -> str:
    """Another module's code goes by its name, and its data by their bytes. Where those vary, a run is only repeated."""
    if isinstance(item, ModuleType | MemberDescriptorType) or (callable(item) and hasattr(item, "__name__")):
        return item.__name__
    try:
        return hashlib.sha256(cloudpickle.dumps(item)).hexdigest()
    except Exception:
        return type(item).__name__


def _globals_of(code: CodeType) -> list[str]:
    own = [step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
    return own + [name for inner in code.co_consts if isinstance(inner, CodeType) for name in _globals_of(inner)]
