import re

import pytest

from tests.support import ROOT

EXAMPLES = [
    pytest.param(code, output, id=f"{page.name}-{number}")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    for number, (code, output) in enumerate(
        re.findall(r"(?s)```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", page.read_text(encoding="utf-8"))
    )
]


@pytest.mark.usefixtures("own_registry")
@pytest.mark.parametrize(("code", "output"), EXAMPLES)
def test_an_example_runs_and_prints_what_is_shown(code, output, tmp_path, monkeypatch, capsys):
    def repeatable(text):
        # Optimal plans can differ in how many flights they move.
        return [line for line in text.splitlines() if not line.startswith(("time", "moved"))]

    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert repeatable(capsys.readouterr().out) == repeatable(output)
