"""Short digests that tell whether a saved run is the one that a study asks for."""

import hashlib
import json
from functools import partial
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np
import pandas as pd

from flmodels.core.instance import Instance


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
    """Of a user's function or class, with the helpers and plain data of its own module that it names."""
    return digest(_parts(target, getattr(getattr(target, "func", target), "__module__", None), set()))


def _parts(item: Any, home: str | None, seen: set[int]) -> Any:
    def parts(*items: Any) -> list[Any]:
        return [_parts(one, home, seen) for one in items]

    if item is None or isinstance(item, str | bytes | int | float | np.generic):
        return repr(item)
    if isinstance(item, pd.DataFrame | pd.Series | np.ndarray):
        return _table_digest(pd.Series(item.ravel()) if isinstance(item, np.ndarray) else item)
    if isinstance(item, tuple):
        return parts(*item)
    if isinstance(item, set | frozenset):
        return sorted(parts(*item), key=str)
    if isinstance(item, partial):
        return parts(item.func, item.args, item.keywords)
    if isinstance(item, MethodType | staticmethod | classmethod):
        return parts(item.__func__, getattr(item, "__self__", None))
    if isinstance(item, CodeType):
        return parts(item.co_code, item.co_names, item.co_consts)
    if id(item) in seen:
        return "again"
    seen.add(id(item))
    if isinstance(item, list | dict):
        return parts(*(item.items() if isinstance(item, dict) else item))
    if getattr(item, "__module__", None) != home or home is None:
        return getattr(item, "__name__", type(item).__name__)
    if isinstance(item, FunctionType):
        named = [item.__globals__[name] for name in _names(item.__code__) if name in item.__globals__]
        enclosed = [cell.cell_contents for cell in item.__closure__ or ()]
        return parts(item.__code__, item.__defaults__, item.__kwdefaults__, *named, *enclosed)
    own = [(name, value) for name, value in getattr(item, "__dict__", {}).items() if name != "__firstlineno__"]
    return parts(*own, *getattr(item, "__bases__", (type(item),)))


def _names(code: CodeType) -> list[str]:
    inner = (name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant))
    return [*code.co_names, *inner]
