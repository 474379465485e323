# From the tables of a study to the paper's tables, the figures and the report. No other stage reads these.

from carshare.answers.groups import sweep_axes
from carshare.io.digests import files_digest
from carshare.report.paper import TABLE_FORMATS
from carshare.study import catalogue

TABLES = {name: f"../report/{name}.rst" for name in catalogue.table_names(STUDY.config)}
SWEEP_TABLE = {"sweep": "../report/sweep.rst"} if sweep_axes(STUDY.instance_rows) else {}
CREW_SHEET = [LAYOUT.crew_sheet] if OPTIONS else []
FIGURES = catalogue.study_figures(
    STUDY.config,
    STUDY.instance_rows,
    live=bool(LIVE_TABLE),
    options=bool(CREW_SHEET),
    history=bool(HEADLINE_HISTORY),
)
CAPTIONS = {figure.name: catalogue.caption_file(LAYOUT.captions, figure.kind) for figure in FIGURES}
PACKED = JOBS.packed_by_name(STUDY.instances)
PLANNED = JOBS.packed_by_name(STUDY.planned_instances)
STYLE = [Path(STUDY.config.report.style)] if STUDY.config.report.style else []
# With this, an older copy of the style file that is put back counts as a change too.
STYLE_DIGEST = files_digest(STYLE)


report: "../report/workflow.rst"


rule write_table1:
    input:
        config=LAYOUT.config,
        instances=LAYOUT.instances,
        graphs=LAYOUT.graphs,
        settings=settings_file("write_table1"),
    output:
        table=reported(LAYOUT.tables, {"table1": "../report/table1.rst"}, TABLE_FORMATS),
    log:
        LAYOUT.log("write_table1"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/write_table1.py"


rule write_tables:
    input:
        config=LAYOUT.config,
        instances=LAYOUT.instances,
        graphs=LAYOUT.graphs,
        solves=LAYOUT.solves,
        packed=list(PACKED.values()),
        settings=settings_file("write_tables", lambda: PACKED),
        # The other tables are written beside this one.
        table1=LAYOUT.tables / "table1.csv",
    output:
        tables=reported(LAYOUT.tables, TABLES, TABLE_FORMATS),
        sweep=reported(LAYOUT.tables, SWEEP_TABLE, ["csv"]),
    log:
        LAYOUT.log("write_tables"),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/write_tables.py"


rule draw_figures:
    input:
        config=LAYOUT.config,
        instances=LAYOUT.instances,
        graphs=LAYOUT.graphs,
        solves=LAYOUT.solves,
        designs=DESIGN_SERIES,
        live=LIVE_TABLE,
        history=HEADLINE_HISTORY,
        history_hours=HEADLINE_HOURS,
        crew_sheet=CREW_SHEET,
        answers=ANSWERS if any(figure.kind.shows_headline for figure in FIGURES) else [],
        packed=list(PACKED.values()),
        style=STYLE,
        settings=settings_file("draw_figures", lambda: PACKED, depends_on=lambda: STYLE_DIGEST),
    output:
        figures=reported(
            LAYOUT.figures, {name: file.absolute() for name, file in CAPTIONS.items()}, ["png", "pdf"]
        ),
        captions=sorted(set(CAPTIONS.values())),
        pictures=catalogue.page_pictures(LAYOUT, "study"),
    log:
        LAYOUT.log("draw_figures"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_figures.py"


rule draw_plans:
    input:
        plans=[folder / "plan.json" for folder in STUDY.plan_folders],
        plan_files=PLAN_FILES,
        packed=list(PLANNED.values()),
        style=STYLE,
        settings=settings_file(
            "draw_plans", lambda: PLANNED, depends_on=lambda: [STUDY.plan_folders, STYLE_DIGEST]
        ),
    output:
        figures=report(
            directory(catalogue.plan_figures(LAYOUT)),
            patterns=["{name}.png", "{name}.pdf"],
            caption="../report/plans.rst",
            category="Plans",
        ),
        pictures=catalogue.page_pictures(LAYOUT, "plans"),
    log:
        LAYOUT.log("draw_plans"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_plans.py"


rule write_report:
    input:
        config=LAYOUT.config,
        instances=LAYOUT.instances,
        graphs=LAYOUT.graphs,
        solves=LAYOUT.solves,
        all_demands=LAYOUT.all_demands,
        versions=LAYOUT.versions,
        cross_check=LAYOUT.cross_check,
        designs=DESIGN_SERIES,
        live=LIVE_TABLE,
        history=HEADLINE_HISTORY,
        history_hours=HEADLINE_HOURS,
        crew_sheet=CREW_SHEET,
        answers=ANSWERS,
        pictures=rules.draw_figures.output.pictures,
        plans=rules.draw_plans.input.plans,
        plan_files=PLAN_FILES,
        plan_pictures=rules.draw_plans.output.pictures if PLAN_FILES else [],
        packed=list(PACKED.values()),
        dropped=[file for file in INSTANCE_FILES if file.name == "dropped.csv"],
        settings=settings_file("write_report", JOBS.write_report, depends_on=USER_FILES.dropped_rows_digest),
    output:
        page=report(str(LAYOUT.report), caption="../report/report.rst", category="Report"),
        summary=LAYOUT.summary_text,
    log:
        LAYOUT.log("write_report"),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/write_report.py"


REPORT_FILES = [
    *rules.write_table1.output,
    *rules.write_tables.output,
    *rules.draw_figures.output,
    *(rules.draw_plans.output if PLAN_FILES else []),
    *rules.write_report.output,
]
