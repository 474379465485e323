"""A report follows the objective of its solves."""

import pandas as pd
import pytest
from matplotlib.figure import Figure

import carshare
from carshare import InputError, Strategy
from carshare.answers.goals import Prices
from carshare.report.answers.profit import best_account, profit_answer
from carshare.report.answers.strategy import strategy_answer
from carshare.report.cross_check import cross_check_sentences
from carshare.report.figures.style_file import read_style
from carshare.report.latex import booktabs_table
from carshare.report.measures import sum_up, with_loss, with_profit
from carshare.report.sweep import intervals
from tests.report.synthetic import cities, read_results, write_results, write_tables

PRICES = {"revenue_per_minute": 0.3, "cost_per_vehicle": 40, "cost_per_relocation_minute": 0.2}
STRATEGIES = [{"name": "BS", "every": 60}, {"name": "rare", "every": 480}]
GRID = {"relocations": [0, 30], "vehicles": [0, 5, 40]}


@pytest.fixture(scope="module")
def solves():
    strategies = [Strategy(**keys) for keys in STRATEGIES]
    goal = {"objective": "profit", "prices": PRICES, "models": "lp"}
    return pd.concat(
        [carshare.solve(city, strategies, **GRID, **goal) for city in cities(2)], ignore_index=True
    )


@pytest.fixture
def results(solves, tmp_path):
    keys = {"objective": "profit", "prices": PRICES | {"currency": "EUR"}, "models": ["lp"]}
    solves.to_parquet(write_results(tmp_path, cities(2), strategies=STRATEGIES, **GRID, **keys).solves)
    return read_results(tmp_path)


def test_the_answer_is_the_solvers_profit_and_its_account_adds_up(solves, results):
    most = solves.query("strategy == 'BS'").groupby("instance").profit.max().mean()
    prices = results.settings.prices
    assert f"the most profit is {most:,.2f} EUR a day" in profit_answer(results, prices).sentence
    assert sum(line.amount for line in best_account(results.baseline_cells, prices)) == pytest.approx(most)


def test_distances_are_shares_of_profit_and_the_tables_say_so(solves, results, tmp_path):
    baseline, rare = (rows.profit.to_numpy() for _, rows in solves.groupby("strategy", sort=False))
    losses = [100 * (1 - ours / best) if best else 0 for ours, best in zip(rare, baseline, strict=True)]
    distance = sum(losses) / len(losses)
    write_tables(tmp_path)
    row = pd.read_csv(tmp_path / "tables" / "table2.csv").iloc[1]
    assert (row.objective, row.mean_distance_percent) == ("profit", pytest.approx(distance, abs=1e-6))
    latex = (tmp_path / "tables" / "table2.tex").read_text(encoding="utf-8")
    assert "The objective is profit." in latex
    assert rf"& {distance:.2f}\% &" in latex
    assert f"it earns {distance:.2f}% less" in strategy_answer(results).sentence


@pytest.mark.parametrize(("baseline", "other", "loss"), [(0, 0, 0), (-10, -15, 0.5), (10, -5, 1.5)])
def test_a_loss_keeps_its_sign_whatever_that_of_the_profit(baseline, other, loss):
    same = {"instance": "day", "model": "lp", "max_relocations": 1, "max_vehicles": 1, "profit_bound": 10}
    rows = pd.DataFrame({"strategy": ["BS", "other"], "profit": [baseline, other], **same})
    assert with_loss(rows).loss[1] == loss


def test_a_sweep_has_intervals_of_profit(solves):
    rows = solves.query("strategy == 'BS' and max_relocations == 30 and max_vehicles == 40")
    doubled = rows.assign(point=1, profit=2 * rows.profit, instance=rows.instance + "x")
    both = pd.concat([rows.assign(point=0), doubled], ignore_index=True).assign(replicate=[0, 1, 0, 1])
    row = intervals(both, reference=0).iloc[-1]
    assert (row.profit, row.profit_change) == pytest.approx((2 * rows.profit.mean(), rows.profit.mean()))
    assert row.profit_high - row.profit == pytest.approx(12.706 * doubled.profit.sem(), rel=1e-3)


def test_plot_draws_profit_and_refuses_a_mix_of_objectives(solves):
    axes = carshare.plot(solves, ax=Figure().add_subplot())
    means = solves.query("strategy == 'BS' and max_relocations == 0").groupby("max_vehicles").profit.mean()
    assert axes.get_ylabel() == "Profit per period"
    assert list(axes.lines[0].get_ydata()) == pytest.approx(list(means))
    assert carshare.plot(solves, "profit", ax=Figure().add_subplot()).texts
    with pytest.raises(InputError, match="rows for profit and rows for the trips"):
        carshare.plot(pd.concat([solves, solves.assign(profit=None, profit_bound=None)]))


def test_prices_by_the_minute_also_price_the_most_trips():
    solves = carshare.solve(cities(1)[0], Strategy(every=60), 5, 10, models="ilp")
    (row,) = solves.itertuples()
    expected = 0.3 * row.trip_minutes - 0.2 * row.relocation_minutes - 40 * 10
    assert row.trip_minutes > row.relocation_minutes > 0
    assert with_profit(sum_up(solves), Prices(**PRICES)).profit[0] == pytest.approx(expected)


def test_the_cross_check_compares_profit_and_not_trips():
    cell = {"instance": "day", "strategy": "BS", "max_relocations": 1, "max_vehicles": [1, 2], "bound": 9}
    found = {"served": 5, "served_direct": [4, 5], "profit": 7, "profit_bound": 7, "profit_direct": [7, 8]}
    assert "1 of 2 agreed on the profit" in cross_check_sentences(
        pd.DataFrame(cell | found), all_direct=False
    )


def test_users_text_stays_text_in_latex():
    name = "[a] 50% & $x_1^{2}$ \\input{y} ~#\n\n<b>"
    table = booktabs_table(headings=["A", "B"], rows=[[name, "−1"]], caption="", label="tab:x", note="")
    assert (
        r"{[}a] 50\% \& \$x\_1\textasciicircum{}\{2\}\$ \textbackslash{}input\{y\} \textasciitilde{}\# "
        r"\textless{}b\textgreater{} & $-$1 \\"
    ) in table.splitlines()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_style_file_cannot_turn_names_into_tex(tmp_path, encoding):
    (tmp_path / "my.mplstyle").write_text("font.size: 8  # small\r\ntext.usetex: True\r\n", encoding=encoding)
    assert read_style(tmp_path / "my.mplstyle") == {"font.size": 8}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"font.size: 8\nfont.sise: 9", "font.sise.*line 2"),
        (b"font.size: huge", "line 1"),
        (b"font.size 8", "Missing colon"),
        (b"\xff\xfe\x00", "UTF-8"),
        (None, "there is no file"),
    ],
)
def test_a_bad_style_file_is_refused(tmp_path, content, message):
    if content:
        (tmp_path / "my.mplstyle").write_bytes(content)
    with pytest.raises(InputError, match=f"report.style: .*{message}"):
        read_style(tmp_path / "my.mplstyle")
