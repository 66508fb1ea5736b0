"""The site that `python tasks.py docs` has built: the lessons' outputs, and every page in a browser, from disk."""

import re
from collections import Counter

import nbformat
import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

import flmodels as fl
from flmodels.cli.app import app
from tests.course.lessons import LESSONS, exercises_of
from tests.support import ROOT

SITE = ROOT / "site"
PAGES = sorted(page for page in SITE.rglob("*.html") if page.stem not in ("genindex", "search"))

TYPESET = """
const done = arguments[0];
window.MathJax ? MathJax.startup.promise.then(() => done()) : done();
"""
# An error of MathJax, a missing picture, a page that is wider than the window, or markup that stays text.
FAULTS = """
const article = document.querySelector("article");
const faults = [...article.querySelectorAll("[data-mjx-error], mjx-container [fill=red]")].map(one => one.outerHTML);
faults.push(...[...article.querySelectorAll("img")].filter(one => !one.naturalWidth).map(one => one.src));
if (document.documentElement.scrollWidth > window.innerWidth) faults.push("wider than the window");
const prose = article.cloneNode(true);
prose.querySelectorAll("pre, code, mjx-container, style, .mathjax_ignore").forEach(one => one.remove());
return [...faults, ...(prose.textContent.match(/.{0,30}(\\\\[a-z([]|\\$\\S|_\\{|:::|``).{0,30}/g) || [])];
"""


def opened(browser, page):
    browser.get(page.as_uri())
    browser.execute_async_script(TYPESET)
    return browser


def printed_by(lesson, stream):
    page = (SITE / "course" / "lessons" / f"{lesson.stem}.html").read_text(encoding="utf-8")
    return "".join(re.findall(rf'(?s)<div class="output {stream} .*?<pre><span></span>(.*?)</pre>', page))


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_runs_as_it_is_handed_out(lesson):
    printed = printed_by(lesson, "stream") + printed_by(lesson, "stderr")
    assert re.findall(r"Exercise (\S+) is not answered yet", printed) == exercises_of(lesson)
    assert not re.search(r"Warning|DIFFERS", printed)
    assert all(ours == built_in for ours, built_in in re.findall(r"(\d+) flights stay, .* finds (\d+)", printed))
    assert max(Counter(printed_by(lesson, "stderr").splitlines()).values(), default=1) == 1
    notebook = nbformat.read(ROOT / "build" / "lessons" / "course" / "lessons" / lesson.name, 4)
    shown = [output.data for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output]
    assert sum("image/png" in data for data in shown) >= 2
    assert [data for data in shown if data.keys() == {"text/plain"} or "CONTRADICTIONS" in str(data)] == []


def test_the_tree_of_the_lesson_on_branching_is_the_one_that_its_text_describes():
    nodes = [("8", "fractional"), ("13", "integer"), ("10.5", "fractional"), ("11", "integer"), ("12", "fractional")]
    assert re.findall(r": bound ([\d.]+), (\w+)", printed_by(LESSONS[5], "stream")) == nodes


def test_no_page_loads_from_the_network_or_names_a_folder_of_this_computer():
    assert len(PAGES) > 100
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        assert not re.search(r'<(script|link|img)[^>]+(src|href)="(https?:)?//', text), page
        assert str(ROOT) not in text, page


def test_every_page_is_typeset_with_no_fault(browser):
    browser.set_window_size(1280, 900)
    faults = {page.relative_to(SITE).as_posix(): opened(browser, page).execute_script(FAULTS) for page in PAGES}
    assert {page: own for page, own in faults.items() if own} == {}
    assert [entry["message"] for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


def test_a_formulations_page_has_its_model_its_code_and_its_bound(browser):
    opened(browser, SITE / "formulations" / "colouring-clique.html")
    assert browser.find_element(By.CSS_SELECTOR, "#model div.math svg").size["height"] > 100
    assert "def" in [word.text for word in browser.find_elements(By.CSS_SELECTOR, "#builder .highlight .k")]
    assert "wheel 111 112 3.5 5" in browser.find_element(By.ID, "size-and-strength").text.replace("\n", " ")


@pytest.mark.parametrize(
    ("words", "page"), [("column generation", "15-column-generation"), ("read_solution", "api/models")]
)
def test_the_search_works_from_disk(browser, words, page):
    browser.set_window_size(1280, 900)
    opened(browser, SITE / "problems" / "robust.html").find_element(By.NAME, "q").send_keys(words + "\n")

    def has_found(browser):
        return any(page in link.get_attribute("href") for link in browser.find_elements(By.CSS_SELECTOR, "ul.search a"))

    assert WebDriverWait(browser, 60).until(has_found)


def test_the_reference_has_every_command_and_every_public_name():
    commands = (SITE / "reference" / "commands.html").read_text(encoding="utf-8")
    names = [command.name for command in app.registered_commands]
    assert len(names) > 20
    assert [name for name in names if f'id="command-{name}"' not in commands] == []
    assert "--airline-share" in commands
    api = "".join(page.read_text(encoding="utf-8") for page in SITE.glob("reference/api/*.html"))
    assert [name for name in fl.__all__ if f'id="flmodels.{name}"' not in api] == []
