import math

import pandas as pd
import pytest

import gmacs_py
from gmacs_py.api.reading import read_inputs
from gmacs_py.support.errors import InputError

CATCH = """year,fleet,observed
2001,retained,80
2002,retained,120
2003,retained,50
2004,retained,10
2003,discards,10
2004,discards,4
2001,trawl,5
2002,trawl,5
2001,pots,0
"""
MODEL = """model = "tier-5"
years = [2001, 2005]
data = { catch = "catch.csv" }
advice = { abc_buffer = 0.25 }
[fleets]
retained = { period = [2001, 2002], mortality = 1 }
discards = { period = [2003, 2004], mortality = 0.2, ratio_to = "retained" }
trawl = { period = [2001, 2002], mortality = 0.8 }
pots = { period = [2001, 2001], mortality = 0.5 }
"""


def written(folder, old="", new=""):
    (folder / "catch.csv").write_text(CATCH)
    (folder / "model.toml").write_text(MODEL.replace(old, new))
    return folder


def test_the_ofl_worked_by_hand(tmp_path):
    """The mean retained catch is 100 (SE 20), and the mean discard ratio 0.3 (SE 0.1)."""
    points = gmacs_py.read(written(tmp_path)).fit().table("reference_points").set_index("quantity")
    assert points["estimate"]["ofl"] == pytest.approx((1 + 0.2 * 0.3) * 100 + 0.8 * 5)
    assert points["estimate"]["abc"] == pytest.approx(82.5)
    assert points["error"]["ofl"] == pytest.approx(math.hypot(1.06 * 20, 0.2 * 100 * 0.1), 1e-5)


def test_a_year_without_a_row_is_left_out_with_a_warning(tmp_path):
    inputs = read_inputs(written(tmp_path, "[2003, 2004]", "[2002, 2004]"))
    assert [each.code for each in inputs.warnings] == ["year-not-averaged"]
    assert inputs.model.averages["discards"].sample.mean() == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("pots =", "# pots =", "fleets.pots"),
        ("[2003, 2004]", "[2005, 2005]", "nothing to average"),
        ('"retained"', '"discards"', "expected one of"),
        (", mortality = 0.8", "", "missing"),
    ],
)
def test_mistakes_are_refused(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_inputs(written(tmp_path, old, new))


@pytest.mark.slow
def test_the_report_has_the_specifications_and_next_year_s_history(tmp_path):
    folder = written(tmp_path, "[fleets]", 'units = { weight = "t" }\n[fleets]')
    gmacs_py.read(folder).fit().save(folder)
    (folder / "past.csv").write_text("year,unit,total_catch,ofl\n2005,t,12,100\n")
    gmacs_py.report(folder, history=folder / "past.csv", jobs=1)
    table = pd.read_csv(folder / "report_tables" / "status-and-catch-specifications.csv")
    assert table["OFL"].tolist()[-2:] == [100, 110] and table["Total catch"].iloc[-2] == 12
    history = pd.read_csv(folder / "next_history.csv").set_index("year")
    assert history["ofl"].to_dict() == pytest.approx({2005: 100, 2006: 110})
