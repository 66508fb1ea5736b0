import shutil

import pandas as pd
import pytest
from selenium.webdriver.common.by import By

from flmodels.study.comparison.publishing import publish
from tests.study.rows import analysed, row

HOSTILE = r"=1 </text><script>document.title='run'</script> $\bad$ | _a_ & 50%"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("study")
    figures = {"model_lp_bound": 4, "ideal": 0}
    rows = [
        row("a", "optimal", 9, seconds=2, instance=HOSTILE, **figures),
        row("_b$", "optimal", 1_000, seconds=10, instance=HOSTILE, **figures),
        row("a", "crashed", reason="<img src=x>"),
        row("_b$", "feasible", 10, 7, **figures),
    ]
    publish(out, analysed(*rows))
    return out


def test_names_stay_text_in_the_tables(folder):
    assert pd.read_csv(folder / "results.csv")["instance"][0] == f"'{HOSTILE}"
    assert r"\<script\>" in (markdown := (folder / "results.md").read_text())
    assert len({line.replace(r"\|", "").count("|") for line in markdown.splitlines()}) == 1
    assert r"\$\textbackslash{}bad\$ \textbar{} \_a\_ \& 50\% & a on highs" in (folder / "results.tex").read_text()


@pytest.mark.parametrize(
    "rows", [[], [row("a", "skipped", reason="why")], [row("a", "unknown")], [row("a", "infeasible")]]
)
def test_a_study_with_little_to_show_has_a_report(tmp_path, rows):
    publish(tmp_path, analysed(*rows))
    assert "Every run" in (tmp_path / "report.html").read_text()
    assert len(pd.read_csv(tmp_path / "results.csv")) == len(rows)


@pytest.mark.slow
def test_the_report_in_a_browser(folder, tmp_path_factory, browser):
    alone = shutil.copy(folder / "report.html", tmp_path_factory.mktemp("alone"))
    browser.get(f"file://{alone}")
    assert browser.title == "Comparison of methods for colouring"
    assert browser.find_element(By.CSS_SELECTOR, "h1 + section").text.startswith("1 contradiction")
    figures = browser.find_elements(By.CSS_SELECTOR, "figure svg")
    assert [min(figure.size.values()) > 100 for figure in figures] == [True] * 5
    assert "_b$ on highs" in figures[0].get_attribute("textContent")

    def sorted_by(heading):
        headings = browser.find_elements(By.CSS_SELECTOR, "#results th")
        place = [each.get_attribute("textContent") for each in headings].index(heading)
        headings[place].click()
        cells = browser.find_elements(By.CSS_SELECTOR, f"#results td:nth-child({place + 1})")
        return [cell.get_attribute("textContent") for cell in cells]

    assert sorted_by("objective") == ["9", "10", "1,000", "–"]
    assert sorted_by("objective") == ["1,000", "10", "9", "–"]
    assert sorted_by("case") == [HOSTILE, HOSTILE, "day", "day"]
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []
