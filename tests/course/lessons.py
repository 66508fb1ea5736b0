"""The lessons as they are handed out."""

import ast
import re

import nbformat

from tests.support import ROOT

LESSONS = sorted(ROOT.glob("notebooks/*.ipynb"))


def cells_of(lesson, kind):
    return [cell for cell in nbformat.read(lesson, 4).cells if cell.cell_type == kind]


def exercises_of(lesson):
    return re.findall(r'(?m)^mark\("(.+?)"', "\n".join(cell.source for cell in cells_of(lesson, "code")))


def functions_of(lesson):
    """Its imports and functions, without its experiments."""
    statements = [statement for cell in cells_of(lesson, "code") for statement in ast.parse(cell.source).body]
    kept = [
        statement
        for statement in statements
        if isinstance(statement, ast.Import | ast.ImportFrom)
        or (isinstance(statement, ast.FunctionDef) and not statement.decorator_list)
    ]
    names = {}
    exec(compile(ast.Module(kept, []), lesson.name, "exec"), names)
    return names
