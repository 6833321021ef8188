"""The tables that open a SAFE chapter, their history, and their units."""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import gmacs_py
from gmacs_py.api.reading_results import results_with_tables
from gmacs_py.fisheries.results.saved import MANIFEST
from gmacs_py.report import catches, page, specifications
from gmacs_py.report.content import CaptionedTable, Note
from gmacs_py.report.history import History
from gmacs_py.report.options import Options
from gmacs_py.report.scenario import load_scenarios
from gmacs_py.report.table_files import table_files

KING_CRAB = Path(__file__).resolve().parents[2] / "legacy_inputs" / "king_crab"
STATUS, BASIS = "status-and-catch-specifications", "basis-for-the-ofl"
POUNDS_PER_TONNE = 2204.6226
# Made-up values.
HISTORY = """year,unit,msst,biomass,tac,total_catch,ofl,tier,bmsy,bmsy_years,assessment
2014/15,kt,1.8,2.5,0.975,0.15,0.43,4b,3.6,1978-2013,
2015,t,,,190,,280,,,,
2013,kt,,3.0,,,,,,,2015
2014,kt,,2.5,,,,,,,2015
"""
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def only_the_opening(monkeypatch):
    every = page._sections
    monkeypatch.setattr(page, "_sections", lambda *given: dict(list(every(*given).items())[:2]))


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    gmacs_py.read(KING_CRAB).fit(hessian=False, search="off").save(folder)
    return folder


def rows_of(folder, name):
    with (folder / "report_tables" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def assert_holds(row, expected):
    assert {key: float(row[key]) for key in expected} == pytest.approx(expected, rel=5e-3)


def history_in(folder, text=HISTORY):
    (folder / "history.csv").write_text(text, encoding="utf-8")
    return folder / "history.csv"


def test_the_opening_tables_hold_the_runs_advice(fitted, tmp_path):
    gmacs_py.report(fitted, out=tmp_path)
    results = gmacs_py.load(fitted)
    points = results.table("reference_points").groupby("quantity")["estimate"].first()
    *earlier, last, coming = rows_of(tmp_path, STATUS)
    assert [row["Year"] for row in (earlier[0], coming)] == ["2012/13", "2016/17"]
    assert {row[key] for row in earlier for key in ("MSST", "TAC", "OFL", "ABC")} == {""}
    assert_holds(last, {"MSST": points["bmsy"] / 2, "Biomass (MMB)": 3870})
    assert_holds(coming, {"Biomass (MMB)": 3518, "OFL": 589.6, "ABC": 0.8 * 589.6})
    (basis,) = rows_of(tmp_path, BASIS)
    assert (basis["Tier"], basis["Years for BMSY"]) == ("4a", "1986-2015")
    assert_holds(basis, {"BMSY": points["bmsy"], "FOFL, Pot": 0.18, "Gamma": 1, "M": 0.18})
    rates = results.table("reference_points").query("quantity == 'fofl'")["estimate"]
    key = {row["quantity"]: float(row["value"]) for row in rows_of(tmp_path, "key-figures")}
    assert (key["fofl"], key["directed_fofl"]) == pytest.approx((rates.sum(), 0.18))
    assert key["aic"] == pytest.approx(2 * results.about["objective"] + 2 * key["parameters"])


def test_the_total_catch_is_worked_from_the_observations():
    columns = ["year", "fleet", "sex", "kind", "observed", "discard_mortality"]
    rows = [
        (2001, "Pot", "male", "retained", 100, 0.2),
        (2001, "Pot", "male", "total", 150, 0.2),
        (2001, "Pot", "female", "total", 10, 0.2),
        (2001, "Trawl", "both", "discarded", 5, 0.8),
        (2002, "Trawl", "both", "discarded", 10, 0.8),  # the fishery is closed
        (2003, "Pot", "male", "retained", 100, 0.2),
        (2003, "Pot", "both", "total", 90, 0.2),  # less than was landed
        (2004, "Pot", "male", "retained", 100, 0.2),
        (2004, "Pot", "male", "total", 120, 0.2),
        (2004, "Pot", "male", "discarded", 20, 0.2),  # the same crab again
    ]
    table = pd.DataFrame(rows, columns=columns).assign(units="biomass")
    killed = catches.removals(SimpleNamespace(table=lambda name: table))
    assert killed.to_dict("list") == {
        "Retained": [100, 0, 100, 100],
        "Pot": [12, 0, 0, 4],
        "Trawl": [4, 8, 0, 0],
    }
    totals = table[(table["kind"] == "total") & (table["year"] == 2001)]
    assert catches.removals(SimpleNamespace(table=lambda name: totals))["Pot"].tolist() == [160]


def test_the_same_sum_of_the_predictions_is_what_the_model_kills(fitted):
    (scenario,) = load_scenarios([fitted], results_with_tables)
    retained = catches.removals(scenario, "predicted")["Retained"]
    own = scenario.table("years").set_index("year")["retained_weight"]
    assert retained[retained > 0].to_dict() == pytest.approx(own[retained > 0].to_dict(), rel=1e-3)


def test_the_history_takes_precedence_and_is_carried_to_next_year(fitted, tmp_path):
    gmacs_py.report(fitted, out=tmp_path, history=history_in(tmp_path), units="kt")
    *_, before, last, _ = first = rows_of(tmp_path, STATUS)
    expected = {"Biomass (MMB)": "2.50", "TAC": "0.975", "Total catch": "0.150", "MSST": "1.80"}
    assert {key: float(before[key]) for key in expected} == {
        x: float(y) for x, y in expected.items()
    }
    assert_holds(last, {"TAC": 0.19, "OFL": 0.28, "Biomass (MMB)": 3.87})
    assert [row["Tier"] for row in rows_of(tmp_path, BASIS)] == ["4b", "4a"]
    lines = pd.read_csv(tmp_path / "report_figures" / "historical-retrospective.csv")
    assert lines.query("series == 2015")["y"].tolist() == [3.0, 2.5]
    assert lines.query("series == 2016")["y"].iloc[-1] == pytest.approx(3.87, abs=0.005)

    carried = History.read(tmp_path / "next_history.csv")
    record = carried.specifications("t")
    assert record.loc[2016, "ofl"] == pytest.approx(589.6, abs=0.05)
    assert record.loc[2015, ["tac", "biomass"]].tolist() == pytest.approx([190, 3870], rel=1e-3)
    assert pd.isna(record.loc[2016, "biomass"]) and list(carried.assessments("t")) == [2015, 2016]
    again = tmp_path / "again"
    gmacs_py.report(fitted, out=again, history=tmp_path / "next_history.csv", units="kt")
    assert rows_of(again, STATUS) == first
    with pytest.raises(gmacs_py.InputError, match="is an input"):
        gmacs_py.report(fitted, out=again, history=again / "next_history.csv")


def test_a_history_that_hides_this_runs_advice_is_pointed_out(fitted, tmp_path):
    history = History.read(history_in(tmp_path, "year,unit,ofl\n2016,t,400\n"))
    (note,) = specifications.overruled(load_scenarios([fitted], results_with_tables)[0], history)
    assert "OFL in 2016/17 (400, where this run has 589.6)" in note.text


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2014/15", "2014/16", "line 2.*expected a year"),
        ("2014/15", "Dec-11", "line 2.*expected a year"),
        ("2015,t", "2014,t", "line 3.*also on line 2"),
        ("2015,t", "2015,tons", "line 3.*expected one of t, kt, mlb"),
        ("2015,t", "2015,model", "cannot be set beside"),
        ("190", "-190", "line 3.*at least 0"),
        ("total_catch", "total_cach", "did you mean 'total_catch'"),
        ("3.0,,", "3.0,1,", "line 4.*biomass alone"),
    ],
)
def test_mistakes_in_the_history(old, new, cause, tmp_path):
    with pytest.raises(gmacs_py.InputError, match=cause):
        History.read(history_in(tmp_path, HISTORY.replace(old, new))).specifications("t")


def test_every_weight_is_converted_and_nothing_else(fitted):
    (plain,), (pounds,) = (
        load_scenarios([fitted], results_with_tables, None, Options(units=each))
        for each in (None, "mlb")
    )
    factor = POUNDS_PER_TONNE / 1e6
    for name, expected in {"ofl": factor, "bmsy": factor, "status": 1, "fofl": 1}.items():
        ratio = pounds.points(name)["estimate"].iloc[0] / plain.points(name)["estimate"].iloc[0]
        assert ratio == pytest.approx(expected), name
    assert (pounds.reported.biomass / plain.reported.biomass).tolist() == pytest.approx(
        [factor] * len(plain.reported.biomass)
    )
    fits = plain.table("catch_fits")
    expected = fits["predicted"] * fits["units"].map({"biomass": factor, "numbers": 1})
    assert pounds.table("catch_fits")["predicted"].tolist() == pytest.approx(expected.tolist())
    # Numbers times mean weights are a biomass in the unit that is shown.
    stocks = [
        x.table("numbers").merge(x.table("weights")).eval("numbers * weight")
        for x in (plain, pounds)
    ]
    assert stocks[1].sum() / stocks[0].sum() == pytest.approx(factor)
    assert 0.1 < plain.reported.recruitment["males"].median() < 1000


def test_units_that_cannot_be_right_are_not_shown_until_they_are_stated(fitted, tmp_path):
    folder = shutil.copytree(fitted, tmp_path / "mislabelled")
    manifest = json.loads((folder / MANIFEST).read_text())
    true = (
        "t",
        {"ones": "crab", "1000s": "thousands"}.get(x := manifest["about"]["numbers_unit"], x),
    )
    manifest["about"]["weight_unit"] = "1000_mt"
    (folder / MANIFEST).write_text(json.dumps(manifest))
    with pytest.warns(UserWarning, match=f"probably --model-units {' '.join(true)}"):
        assert "is 589.6 model units" in gmacs_py.report(folder).read_text("utf-8")
    with pytest.raises(gmacs_py.InputError, match="cannot be converted"):
        gmacs_py.report(folder, units="t")
    text = gmacs_py.report(folder, units="kt", model_units=true).read_text("utf-8")
    assert "is 0.5896 thousand t" in text and "look wrong" not in text


@pytest.mark.parametrize(
    "options",
    [
        {"format": "pdf"},
        {"units": "tons"},
        {"model_units": ("t",)},
        {"model_units": ("crab", "t")},
        {"model_units": ("t", "crab") * 2},
        {"labels": {"1": "2"}},
        {"recruitment_lag": -1},
    ],
)
def test_bad_options_are_refused(options, fitted, tmp_path):
    with pytest.raises(gmacs_py.InputError):
        gmacs_py.report(fitted, out=tmp_path, **options)
    assert not list(tmp_path.iterdir())


def test_an_unfitted_run_is_marked_and_an_earlier_reports_tables_are_removed(king_crab, tmp_path):
    gmacs_py.read(king_crab).evaluate().save(king_crab)
    gmacs_py.report(king_crab, king_crab, out=tmp_path)
    assert rows_of(tmp_path, f"{BASIS}-2")[-1]["Year"].startswith("Not for advice")
    assert pd.read_csv(tmp_path / "next_history.csv").empty
    assert History.read(tmp_path / "next_history.csv").rows.empty
    gmacs_py.report(king_crab, out=tmp_path)
    assert not list(tmp_path.glob("report_tables/*-2.*"))


def test_numbers_are_numbers_and_words_stay_words():
    rows = [("=1|<b>", "-1,234.5"), ("1,000", "\N{EN DASH}"), (Note("a_b"), "2\n(1 to 3)")]
    table = CaptionedTable("Of *x*.", ("Fleet", "Mean\nF"), rows, name="t")
    assert table_files(table) == {
        "t.csv": 'Fleet,Mean F\n\'=1|<b>,-1234.5\n"1,000",\na_b,2 (1 to 3)\n',
        "t.md": "| Fleet | Mean F |\n| :--- | ---: |\n| =1\\|\\<b\\> | -1,234.5 |\n"
        "| 1,000 | \N{EN DASH} |\n| a\\_b | 2 (1 to 3) |\n\n: Of \\*x\\*.\n",
    }
    files = table_files(replace(table, hidden=["Fleet"]))
    assert files["t.md"].startswith("| Mean F |\n| ---: |") and files["t.csv"].startswith("Fleet,")


def test_a_study_s_warning_of_several_lines_reaches_the_summary_whole(fitted, tmp_path):
    folder = Path(shutil.copytree(fitted, tmp_path / "run"))
    (folder / "mcmc.csv").write_text("chain\n1\n")
    verdict = "OFL: 3.\r\nWarning: they disagree.\r\n  Chain 1: 2.\r\n  Chain 2: 4.\r\nMMB: 5.\r\n"
    (folder / "mcmc.txt").write_bytes(verdict.encode())
    gmacs_py.report(folder, jobs=1)
    assert "MCMC: they disagree. Chain 1: 2. Chain 2: 4.<" in (folder / "report.html").read_text(
        "utf-8"
    )
