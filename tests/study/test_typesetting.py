import html
import re
import shutil
import subprocess

import pyomo.core as pyo
import pytest
from ortools.sat.python import cp_model

import flmodels as fl
from tests.support import FORMULATIONS, SMALL, renamed

PLAIN = r"max_load <= 50% of #1 & {2}, at $5 or $10 in C:\data ~ ^"
EVERY = [*FORMULATIONS, ("colouring", "cp"), ("colouring", "cp-cliques")]


def own_model(row=None, variable=None, items=None):
    model = pyo.ConcreteModel()
    model.ITEMS = pyo.Set(initialize=["a_1", "b%"], doc=items)
    model.x = pyo.Var(model.ITEMS, bounds=(0, 4), doc=variable)
    model.total = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)
    model.my_row = pyo.Constraint(model.ITEMS, rule=lambda model, j: 2 * model.x[j] <= 3, doc=row)
    return model


def model_with_no_docs():
    def fill(block, i):
        block.take_it = pyo.Var(range(9), within=pyo.Binary)
        block.one = pyo.Constraint(expr=sum(1.5e-5 * take for take in block.take_it.values()) <= 1e-4)

    model = pyo.ConcreteModel()
    model.f = pyo.Block(["first flight", "#2"], rule=fill)
    model.v = pyo.Var(range(2), within=pyo.Integers, bounds=lambda _, i: (0, 3 + i))
    model.free = pyo.Var()
    model.product = pyo.Constraint(expr=model.f["#2"].take_it[0] * model.v[0] <= model.free)
    model.special = pyo.SOSConstraint(var=model.v, sos=1)
    return model


def cp_model_with_no_docs():
    model = cp_model.CpModel()
    a, b, on = model.new_int_var(0, 5, "a_1"), model.new_int_var(0, 3, ""), model.new_bool_var("on$")
    model.add_all_different(a, b)
    model.add(a != 2).only_enforce_if(~on)
    model.maximize(a + b)
    return model


def lines_of(family, model):
    """The lines of the align block that follow the comment with this name."""
    text = fl.describe(model).to_latex()
    found = re.search(rf"  % {family}\b.*\n((?:  [^%].*\n)+)", text)[1]
    return [line.split("& ", 1)[1].removesuffix(r" \\") for line in found.splitlines()]


def test_the_clique_formulation():
    text = fl.describe("wheel", method="clique").to_latex()
    block = text.split("\\begin{align}\n")[1].split("\\end{align}")[0]
    assert [line.strip() for line in block.splitlines() if "%" not in line] == [
        r"\min\quad & W \sum_{(i,j,k)\in T} y_{ijk} + \sum_{(i,k)\in O} c_{ik} x_{ik} \\",
        r"\text{s.t.}\quad & \sum_{k\in K_{i}} x_{ik} = 1 && \forall i \in F \\",
        r"& x_{ik} + x_{jk} \le 1 + y_{ijk} && \forall (i, j, k) \in E \\",
        r"& \sum_{i\in Q} x_{ik} \le 1 + \sum_{i<j\in Q} y_{ijk} && \forall (Q, k) \in C \\",
        r"& x_{ik} \in \{0, 1\} && \forall (i, k) \in O \\",
        r"& y_{ijk} \in \{0, 1\} && \forall (i, j, k) \in T",
    ]
    assert r"$(i, k) \in O$ & \raggedright flight $i$, and a level $k$ that it may take" in text


@pytest.mark.parametrize(("problem", "method"), EVERY)
def test_every_row_is_a_formula_whose_letters_are_in_the_table(problem, method):
    text = fl.describe(SMALL[problem], problem, method=method).to_latex()
    block, table = re.sub(r"(?m)^ *%.*", "", text).split(r"\end{align}")
    assert set(re.findall(r"\\text\{ ?(.*?) ?\}", block)) <= {"s.t.", "if", "unless", "where"}
    symbols = " ".join(re.findall(r"(?m)^  \$(.*?)\$ &", table))

    def letters(math):
        math = re.sub(r"\\(text|mathbb|begin)\{.*?\}", "", math)
        return set(
            re.findall(r"\\(?:alpha|beta|delta|varepsilon|theta|mu|rho|Gamma|Phi)|(?<![\\a-z])[A-Za-z](?![a-z])", math)
        )

    assert letters(block) - set("ijklno") <= letters(symbols)


@pytest.mark.parametrize(
    ("doc", "expected"),
    [
        ("2 x_j <= 3", r"2 x_{j} \le 3 && \forall j \in J"),
        ("2 x_h ≤ 3", r"2 x_{h} \le 3 && \forall h \in J"),
        ("x[h] <= 3", r"x[h] \le 3 && \forall h \in J"),
        ("x_j ≤ 3, ∀ j ≠ 1", r"x_{j} \le 3 && \forall j \ne 1"),
        ("x_j ≤ 3 for all j", r"x_{j} \le 3 \quad \text{for all }j"),
        (
            "(7): λ p̄_j² ≥ y^{k+1}, if h_j = 1",
            r"\lambda \bar{p}_{j}^{2} \ge y^{k+1}, \quad \text{if }h_{j} = 1 && \forall j \in J",
        ),
        (r"$\frac{x_j}{2}\leq \mathrm{cap}$", r"\frac{x_j}{2}\leq \mathrm{cap} && \forall j \in J"),
        (r"\(ab_j = 1\)", r"ab_j = 1 && \forall j \in J"),
        (r"\sum_{j \in J} Ax_j \le b \quad \forall j", r"\sum_{j \in J} Ax_j \le b \quad \forall j"),
    ],
)
def test_a_formula_in_a_doc(doc, expected):
    assert lines_of("my_row", own_model(doc, items="j ∈ J: the items")) == [expected]


def test_a_set_with_no_symbol_goes_by_its_name_with_the_letter_of_the_rule():
    model = own_model("2 x_j ≤ 3")
    assert lines_of("my_row", model) == [r"2 x_{j} \le 3 && \forall j \in {\text{ITEMS}}"]
    assert lines_of("x", model) == [r"0 \le x_{j} \le 4 && \forall j \in {\text{ITEMS}}"]


@pytest.mark.parametrize("doc", [None, "x ≤ the capacity", "A limit"])
def test_with_no_formula_the_first_row_is_shown(doc):
    *caption, row = lines_of("my_row", own_model(doc))
    assert row == r"2\, x_{\text{a}{\_}\text{1}} \le 3 && \text{(first of 2 rows)}"
    assert (doc or "row").split()[-1] in caption[-1]


def test_bounds_that_differ_are_not_stated_as_one_number():
    model = model_with_no_docs()
    assert lines_of("v", model) == [r"0 \le v_{i} \le \overline{v}_{i}, \ v_{i} \in \mathbb{Z} && \forall i"]
    assert lines_of("free", model) == [r"{\text{free}} \in \mathbb{R}"]


def test_plain_text_stays_text_beside_latex():
    text = fl.describe(own_model(variable=PLAIN, items=r"n_flights with $\alpha_{ij}$ & more")).to_latex()
    assert r"max\_load \textless{}= 50\% of \#1 \& \{2\}, at \$5 or \$10 in C:\textbackslash{}data" in text
    assert r"n\_flights with $\alpha_{ij}$ \& more" in text


def test_a_name_from_a_file_is_no_command():
    model = fl.build(renamed(fl.load("wheel"), [r"\input{a}$&_"]))
    model.one_level.doc = None
    text = fl.describe(model).to_latex()
    assert r"{\backslash}\text{input}{\{}\text{a}{\}}{\$}{\&}{\_}" in text
    assert r"\input" not in text


def test_the_rows_of_separate_are_shown():
    assert r"\forall (C, k) \in V" in fl.describe("wheel", method="cycles").to_latex()


def test_a_notebook_shows_the_same_rows_outside_what_mathjax_ignores():
    described = fl.describe("budgets", "robust", method="thresholds")
    before, math, _ = described._repr_html_().split("$$")
    assert before.count("<div") == before.count("</div>") + 1
    assert before.endswith("<div>")
    printed = described.to_latex().split("\\begin{align}\n")[1].split("\\end{align}")[0]
    rows = [line.strip() for line in printed.splitlines() if "%" not in line]
    shown = html.unescape(math).splitlines()[1:-1]
    assert [re.sub(r" \\tag\{\d+\}", "", line) for line in shown] == [row.replace(r" \notag", "") for row in rows]
    assert [r"\tag" in line for line in shown] == [r"\notag" not in row for row in rows]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_everything_compiles_and_fits_the_page(tmp_path):
    described = [fl.describe(SMALL[problem], problem, method=method) for problem, method in EVERY]
    long_row = " + ".join(f"W_ijk Σ_{{(i,j)∈E}} x_ij^{n}" for n in range(12)) + " ≤ 1, if " + "it is very late " * 9
    for doc in (
        PLAIN * 3,
        long_row,
        "$x_j$: flow",
        r"\bar{x_j}: flow",
        r"$a &= b \\ c &= d$",
        "x_{ ≤ $",
        r"\sum_{ 5% \le",
    ):
        described.append(fl.describe(own_model(doc, doc, doc)))
    described += [fl.describe(model_with_no_docs()), fl.describe(cp_model_with_no_docs())]
    body = "\n\\clearpage\n".join(one.to_latex() for one in described)
    preamble = r"\documentclass{article}\usepackage{amsmath,amssymb,booktabs}\begin{document}"
    (tmp_path / "all.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}\n", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull" not in done.stdout
