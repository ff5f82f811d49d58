from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from serpenoid.experiments.sweeps.grid import Grid
from serpenoid.experiments.sweeps.identity import CellIdentity
from serpenoid.experiments.sweeps.job import Job, Outcome
from serpenoid.experiments.sweeps.rows import Row
from serpenoid.experiments.sweeps.store import Layout, Store
from serpenoid.missions.language.mission import Recipe
from serpenoid.missions.parsing.files import Files
from serpenoid.missions.records.csv_escaping import escape_formula, unescape_formula


@pytest.mark.parametrize("text", ["=1", "+1", "-1", "@a", "  =1", "\ta", "\ra", "\na", "'a"])
def test_what_could_pass_for_a_formula_is_escaped(text):
    assert escape_formula(text) == f"'{text}"


@pytest.mark.parametrize("text", ["", "a=1", " a", "it's"])
def test_other_text_is_left_alone(text):
    assert escape_formula(text) == text


@settings(derandomize=True, database=None)
@given(st.text("'=+-@ \t\na1"))
def test_escaping_is_reversible(text):
    assert unescape_formula(escape_formula(text)) == text


def test_a_sweep_reads_back_what_it_escaped(tmp_path):
    job = Job.of(Recipe("m", files=Files({"m": b""})), Grid(), keep_records=False)
    layout = Layout("mission", ["side"], [], lambda key: False, [CellIdentity("robot", "files")])
    row = Row(0, "failure", reason="'a' is false", node="=near", drawn={"side": "-left"})
    with closing(Store(tmp_path, job, layout)) as store:
        store.add(Outcome(row))
    assert ",'=near,''a' is false,'-left," in (tmp_path / "runs.csv").read_text()
    with closing(Store(tmp_path, job, layout)) as store:
        again = next(iter(store.rows.values()))
    assert (again.reason, again.node, again.drawn) == (row.reason, row.node, row.drawn)
