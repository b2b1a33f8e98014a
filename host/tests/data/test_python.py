"""Each scenario and each case gives the same verdicts from Python as from the command."""

import csv
import os
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow.csv
import pytest

import limitgate

DATA = Path(os.environ["LIMITGATE_DATA"])
SCENARIOS = sorted(DATA.glob("scenarios/*/*.csv"))
CASES = sorted(path.parent for path in DATA.glob("cases/*/*/args"))
SWITCHES = ("--known-halts", "--allow-passive")

pytestmark = pytest.mark.filterwarnings("ignore::limitgate.InputWarning")


def answers(rows):
    def limit(value):
        return Decimal(value) if value not in (None, "") else None

    return [(row["verdict"], row["reason"] or None, limit(row["low"]), limit(row["high"])) for row in rows]


def from_command(run, *words):
    return list(csv.DictReader(run("replay", *words, "--verdicts", "-").stdout.splitlines()))


def test_there_is_something_to_compare():
    assert SCENARIOS and CASES


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv, pyarrow.csv.read_csv])
@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda path: path.stem)
def test_a_scenario_as_a_frame(scenario, read, run):
    limits = DATA / "scenarios/limits.csv"
    rows = pyarrow.table(limitgate.audit(read(scenario), limits=limits)).to_pylist()
    assert [row["reason"] or row["verdict"] for row in rows] == [row["expect"] or None for row in rows]
    judged = [row for row in rows if row["verdict"]]
    assert answers(judged) == answers(from_command(run, scenario, "--limits", limits))


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.name)
def test_a_case(case, run, monkeypatch):
    monkeypatch.chdir(case)
    line = (case / "args").read_text().split()
    inputs, options, words = [], {}, iter(line)
    for word in words:
        if word.startswith("--"):
            options[word[2:].replace("-", "_")] = word in SWITCHES or next(words)
        else:
            inputs.append(word)
    expected = from_command(run, *line)
    found = limitgate.replay(*inputs, **options).verdicts.to_pylist()
    assert expected and answers(found) == answers(expected)
    assert [row["id"] or "" for row in found] == [row["id"] for row in expected]

    if inputs[-1].endswith(".csv"):
        if "time_zone" in options:
            options["time_zone"] = options["time_zone"].replace(inputs[-1], "orders")
        # Rithmic's export has titles and sections, which no frame can hold.
        frame = None if "rithmic" in case.name else pd.read_csv(inputs[-1])
        if frame is not None:
            rows = pyarrow.table(limitgate.audit(frame, *inputs[:-1], **options)).to_pylist()
            judged = [row for row in rows if row["verdict"]]
            assert sorted(answers(judged), key=str) == sorted(answers(expected), key=str)
