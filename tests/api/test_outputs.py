import csv
import stat
from pathlib import Path

import pytest

import flmodels as fl
from flmodels.formats import loader
from flmodels.run import method
from tests.cli.test_commands import run
from tests.support import assert_same_tables, renamed

COMMANDS = [
    "solve day",
    "conflicts day",
    "convert day",
    "densify day",
    "network day",
    "apply day plan.csv",
    "replan day plan.csv",
]
LONG_COMMANDS = ["sweep day", "yardstick day", "compare day", "experiment deviations day", "generate france"]


@pytest.fixture(autouse=True)
def day_and_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    day = fl.load("crossing")
    fl.save(day, "day")
    fl.save(fl.Plan(dict(day.flights[["flight", "rfl"]].to_numpy())), "plan.csv")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("command", [*COMMANDS, *LONG_COMMANDS, "export day", "plot day"])
def test_an_unwritable_output_is_found_before_the_work(command, monkeypatch):
    monkeypatch.delattr(method, "Run")
    if command in COMMANDS:
        monkeypatch.delattr(loader, "assemble")
    name = {"export day": "a.mps", "plot day": "a.png"}.get(command, "a")
    done = run(f"{command} --out plan.csv/{name}")
    assert (done.exit_code, "cannot be written" in done.stderr) == (2, True)


@pytest.mark.parametrize("command", COMMANDS)
def test_no_input_is_overwritten(command):
    Path("link.csv").symlink_to("day/trajectories.csv")
    before = contents()
    is_folder = command.split()[0] in ("convert", "densify", "network", "apply")
    for out in ["day --force", "day/../day/ --force"] if is_folder else ["day/flights.csv", "link.csv"]:
        done = run(f"{command} --out {out}")
        assert (done.exit_code, "is an input" in done.stderr) == (2, True)
    assert contents() == before


@pytest.mark.parametrize("fails_at", [1, 3, 5])
def test_a_folder_is_replaced_whole_or_not_at_all(monkeypatch, fails_at):
    before, rename, renames = contents(), Path.rename, iter(range(100))

    def failing(source, target):
        rename(source, target)
        if next(renames) == fails_at:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "rename", failing)
    with pytest.raises(KeyboardInterrupt):
        fl.save(fl.load("wheel"), "day", force=True)
    assert contents() == before
    fl.save(fl.load("wheel"), "day", force=True)
    assert_same_tables(fl.load("day"), fl.load("wheel"))


def test_a_file_that_is_replaced_keeps_its_permissions():
    Path("plan.csv").chmod(0o600)
    fl.save(fl.Plan({"A": 350}), "plan.csv")
    assert stat.S_IMODE(Path("plan.csv").stat().st_mode) == 0o600


def test_a_name_is_no_formula_where_a_spreadsheet_splits_at_semicolons():
    fl.save(fl.Plan({"a;=1+1": 350}), "odd.csv")
    assert [row[0] for row in csv.reader(Path("odd.csv").read_text().splitlines(), delimiter=";")][1] == "a;=1+1,350"


def test_a_name_cannot_drive_the_terminal(caplog):
    hostile = "\x1b]0;x\x07\x9b[red]\u202e"
    tables = renamed(fl.load("budgets"), [hostile]).tables
    fl.save(fl.from_frames(name=hostile, credit=hostile, **tables), "odd")
    Path("wrong.csv").write_text(f"flight,level,{hostile}\n{hostile},10,\n")
    shown = ""
    for command in ("info odd", "describe odd", "check odd wrong.csv", "check day wrong.csv", "solve odd --window 1"):
        shown += run(command).output
    assert r"\x1b" in shown
    assert not set(shown + "".join(caplog.messages)) & set("\x1b\x07\x9b\u202e")
