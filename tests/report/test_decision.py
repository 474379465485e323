"""The page of a study that recommends an option."""

import base64
import json
import re
from html import unescape

import pytest

from carshare.answers.decision.result import Amounts, Baseline, TownService
from carshare.sources.history.today import Today
from carshare.today.result import Backtest
from tests.report.browser import faults_in_browser
from tests.report.decided import decision, history, option, options, write_decided
from tests.report.synthetic import build_report, figures_of, read_results, study_figure, write_page

LOGGED = {
    "priced": False,
    "basis": decision(
        priced=False, demand="logged", requests=500, baseline=Baseline(trips=500, year=Amounts(trips=182_500))
    ),
    "past": history(
        today=Today(28, None, None, 500, None, None, None),
        from_ids=False,
        from_snapshots=False,
        backtest=None,
    ),
}


class Page:
    """The page and the summary of a decided study, without its figures."""

    def __init__(self, root, **keys):
        layout = write_decided(root, **keys)
        (root / "pictures.json").write_text(json.dumps(dict.fromkeys(figures_of(root), "<svg/>")))
        write_page(root)
        self.source = layout.report.read_text(encoding="utf-8")
        self.summary = " ".join(layout.summary_text.read_text(encoding="utf-8").split())
        self.sections = re.findall('<section id="([^"]*)', self.source)

    def markup(self, section):
        return self.source.partition(f'<section id="{section}"')[2].partition("</section>")[0]

    def words(self, section="answers"):
        return " ".join(unescape(re.sub("<[^>]*>", " ", "<" + self.markup(section))).split())


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    towns = "a.csv holds 2 towns. To take one, use --town 'A' (in a study, town: 'A')."
    return Page(tmp_path_factory.mktemp("usual"), record={"warnings": [towns]})


def test_the_first_screen_has_today_and_the_recommendation_as_a_change_from_it(usual):
    assert "130 vehicles make 355 trips a day, an estimated 71.0% of requests." in usual.words()
    assert (
        "Run 124 vehicles (6 fewer than today) with 2 drivers a day, to serve 80.2% of requests: "
        "401 trips a day (46 more than today), at a daily profit of 1,390 EUR (about 670 better)."
    ) in usual.words()


def test_the_first_screen_says_how_sure_the_goal_is_what_it_costs_and_who_fares_worse(usual, tmp_path):
    assert (
        "expect 78.2% to 81.7% on average, so it is about as likely to miss the goal as not" in usual.words()
    )
    assert "The better service costs 95 EUR a day against “Most profit”." in usual.words()
    assert "112 hours a week" in usual.words()
    assert "Within that, weekdays get 79.2%." in usual.words()
    towns = [TownService(town="Far", stations=2, requests=10, trips=4)]
    page = Page(tmp_path, given=options(share=0.9, share_low=0.88, share_weekday=0.9, towns=towns)[1:2])
    assert "miss the goal" not in page.words()
    assert "Within that, the worst served town, Far, gets 40%." in page.words()


def test_the_table_gives_each_amount_for_a_day_and_a_year_with_its_change(usual):
    assert (
        "Serve 80% recommended 124 −6 2 in 2 shifts 41 80.2% 78.2% to 81.7% 401 +46 146,000 +16,000 "
        "3,420 −120 1,250,000 −40,000 1,390 +670 507,000 +244,000"
    ) in usual.words()


def test_the_first_screen_has_no_other_fleet_no_flag_and_no_key(usual):
    for said in (usual.words(), usual.summary):
        assert set(re.findall(r"(\d+) vehicles", said)) == {"124", "130"}
        assert not re.search("--[a-z]|`|[a-z]_[a-z]", said)
    assert "<code>" not in usual.markup("answers")


def test_the_terminal_has_every_sentence_of_the_first_screen(usual):
    paragraphs = re.findall("<(?:p|li)[^>]*>(.*?)</", usual.markup("answers"))
    assert len(paragraphs) == 7
    for paragraph in paragraphs:
        assert unescape(paragraph) in usual.summary
    assert "507,000 (+244,000)" in usual.summary


def test_the_sections_come_in_the_directors_order(usual):
    assert usual.sections == [
        "answers",
        "today",
        "service",
        "crew",
        "money",
        "best-cases",
        "data",
        "technical",
    ]
    assert "<h1>Our town</h1>" in usual.source


def test_the_limit_is_set_beside_the_recommendation_and_its_fleets_wait_behind_a_fold(usual):
    shown, _, folded = usual.markup("best-cases").partition("<details")
    assert "limit is 97.2% of requests. The recommendation serves 80.2%, which is 17.0 points" in shown
    assert "43 vehicles" in folded
    assert not re.search(r"\d vehicles", shown)


def test_without_a_bound_the_best_case_is_the_limit(tmp_path):
    said = Page(tmp_path, given=options(share_limit=None)).words("best-cases")
    assert (
        "43 vehicles and 20 relocations a day serve 80.6% of requests. The recommendation takes 124" in said
    )


def test_money_says_what_the_service_level_costs_and_has_no_column_of_zeros(usual):
    said = usual.words("money")
    assert "costs 95 EUR a day against “Most profit”." in said
    assert "Option Revenue Cost of vehicles Cost of drivers Profit Today 4,260 3,250 290 720" in said


def test_the_crew_gets_its_sheet_and_a_command_to_paste(usual):
    assert "carshare dispatch 'results/my study/instances/a' --time 08:00" in usual.words("crew")
    (sheet,) = re.findall('href="data:text/html;base64,([^"]*)', usual.markup("crew"))
    assert base64.b64decode(sheet) == b"<p>The sheet</p>"


def test_a_station_that_is_given_up_is_named_on_the_first_screen(usual, tmp_path):
    assert "“Most profit” all but gives up Market <b>Square</b>" in usual.words()
    assert "<b>Square" not in usual.source
    page = Page(tmp_path, given=options(given_up=True))
    assert (
        "It all but gives up Market <b>Square</b>, where it serves 0.0 of 41.7 requests a day."
        in page.summary
    )


def test_with_logged_demand_shares_say_so_and_the_missing_file_is_named(tmp_path):
    page = Page(tmp_path, **LOGGED)
    assert "to serve 80.2% of logged trips: 401 trips a day (99 fewer than today)." in page.words()
    assert "1. Every share here is of logged trips." in page.summary
    assert "stations' status over time, or vehicle ids in the log" in page.words()
    assert "of requests" not in page.words() + page.words("service")
    assert "today" not in page.sections


def test_without_prices_no_money_is_shown_and_the_rate_is_stated(tmp_path):
    page = Page(tmp_path, priced=False)
    assert "money" not in page.sections
    assert "profit" not in page.words().lower()
    assert "eight hours are taken to cost 10 times as much as a vehicle's day" in page.words()
    # 124 vehicles and 16 hours count as 144 vehicles, and today's 130 and 14.5 hours as 148.1.
    assert "it costs about 3% less than today" in page.words()


def test_a_goal_that_is_missed_is_not_worded_as_reached(tmp_path):
    given = [option(124, goal="service_level", service_level=0.95, reached=False, recommended=True)]
    said = Page(tmp_path, given=given, basis=decision(reason="closest")).words()
    assert "Nothing tried reaches the goal, but 124 vehicles (6 fewer than today) with no driver" in said
    assert "Short of 95%" in said
    assert "Serve 95%" not in said


def test_an_option_just_short_of_todays_trips_is_recommended_without_a_word_of_failure(tmp_path):
    near = option(112, goal="as_today", target_trips=355, reached=False, recommended=True)
    basis = decision(reason="closest_to_today", keeps_today=False, required_level=0.6)
    said = Page(
        tmp_path, given=[near, option(85, goal="service_level", service_level=0.6)], basis=basis
    ).words()
    assert "Run 112 vehicles (18 fewer than today) with no driver" in said
    assert "it comes closest to today's trips, which lie within its range." in said
    assert "Nearly today's trips recommended" in said


def test_goals_that_lead_to_one_fleet_and_crew_share_a_row(tmp_path):
    given = [option(114, goal="as_today"), option(114, goal="profit", recommended=True)]
    assert "Keep today's trips; most profit recommended 114" in Page(tmp_path, given=given).words()


@pytest.mark.parametrize(
    ("target", "simulated", "said"),
    [
        (330, 330, "kept from 330 a day, since even today's fleet, run as advised, makes no more"),
        (348, None, "kept from 348 a day, since the last few would take a fleet of any size"),
        (355, 380, "even today's fleet makes 25 more trips a day than in the log"),
    ],
)
def test_where_the_simulation_departs_from_todays_trips_the_first_screen_says_so(
    usual, tmp_path, target, simulated, said
):
    given = [option(100, goal="as_today", target_trips=target, recommended=True)]
    today = decision().baseline.model_copy(update={"simulated_trips": simulated})
    assert said in Page(tmp_path, given=given, basis=decision(baseline=today)).words()
    assert not re.search("kept from|even today's", usual.words())


def test_the_section_on_today_has_the_estimate_its_range_and_the_backtest(usual):
    said = usual.words("today")
    assert "An estimated 145 requests a day (125 to 160) are lost" in said
    assert "12% rest on little data" in said
    assert "9,900 trips against the log's 9,940, which is 0.4% fewer" in said


def test_a_poor_backtest_is_the_first_doubt_and_names_its_causes(tmp_path):
    poor = Backtest(
        trips=1000, served=880, station_error=0.2, is_poor=True, likely_causes=("Places are off.",)
    )
    page = Page(tmp_path, past=history(backtest=poor))
    assert "1. The simulation fits the log poorly. With today's fleet it makes 12.0% fewer" in page.summary
    assert "Places are off." in page.words("today")


def test_the_values_that_choose_a_logs_rows_do_not_reach_the_page(tmp_path):
    source = {"trips": "trips.csv", "days": ["2024-04-01"], "drop": ["car=AB-123"], "keep": ["user=Ann"]}
    page = Page(tmp_path, instances=[{"import": source}])
    assert "car=…" in page.source
    assert not re.search("AB-123|=Ann", page.source)


def test_the_figure_has_a_curve_for_each_crew_and_marks_today(tmp_path):
    figure = study_figure("options", read_results(write_decided(tmp_path).root))
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    drawn = dict(zip(labels, figure.axes[0].lines, strict=True))
    assert labels == ["No driver", "2 drivers", "Today", "Recommended", "Other option"]
    assert drawn["Today"].get_xydata().tolist() == [[130, 71]]
    assert list(drawn["Other option"].get_xdata()) == [114, 80]


def test_the_hours_add_up_to_the_lost_requests_of_a_mean_day(tmp_path):
    figure = study_figure("lost_by_hour", read_results(write_decided(tmp_path).root))
    assert figure.axes[0].patches[-1].get_data().values.sum() == pytest.approx(145, abs=0.5)


def test_stations_without_coordinates_get_bars_for_a_map(tmp_path):
    nowhere = [station._replace(lat=None, lon=None) for station in history().stations]
    layout = write_decided(tmp_path, past=history(stations=tuple(nowhere)))
    axes = study_figure("lost_map", read_results(layout.root)).axes[0]
    assert axes.patches[0].get_width() == pytest.approx(52 * 12 / 28)


@pytest.mark.slow
def test_the_page_reads_well_on_screens_and_fits_the_width_of_a4(tmp_path):
    layout = write_decided(tmp_path)
    build_report(layout)
    assert faults_in_browser(layout.report) == []


@pytest.mark.parametrize("priced", [True, False])
@pytest.mark.parametrize(("vehicles", "is_dearer"), [(114, False), (160, True)])
def test_keeping_todays_trips_at_a_higher_cost_is_not_sold_as_a_saving(tmp_path, priced, vehicles, is_dearer):
    given = [option(vehicles, goal="as_today", target_trips=355, recommended=True, priced=priced)]
    page = Page(tmp_path, priced=priced, basis=decision(priced=priced), given=given)
    assert ("carrying on as today is a sound choice too" in page.words()) == is_dearer
