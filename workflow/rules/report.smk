# From the tables of a study to the paper's tables, the figures and the report. No other stage reads these.

from carshare.planning.groups import sweep_axes
from carshare.study import catalogue

RESULTS = {
    "config": LAYOUT.config,
    "solves": LAYOUT.solves,
    "graphs": LAYOUT.graphs,
    "all_demands": LAYOUT.all_demands,
    "instances": LAYOUT.instances,
    "answers": LAYOUT.answers,
    "live": LIVE_TABLE,
    "arrays": [LAYOUT.arrays(instance) for instance in STUDY.instances],
}
REPORT_CODE = code_digest("stages.report", without=READERS)
FOLDERS = {each.name: each.settings["folder"] for each in STUDY.instances.values() if each.kind == "folder"}
FIGURES = [*catalogue.figure_names(STUDY.config), *catalogue.sweep_figure_names(STUDY.config, STUDY.rows())]
FIGURES += ["live_service", "live_relocations"] if LIVE_TABLE else []
ALL_PLANS = [*RECOMMENDED_PLAN, *PLAN_FILES]


report: "../report/workflow.rst"


rule write_tables:
    input:
        **RESULTS,
    output:
        tables=reported(LAYOUT.tables, catalogue.table_names(STUDY.config), ["csv", "md"]),
        sweep=reported(LAYOUT.tables, ["sweep"] if sweep_axes(STUDY.rows()) else [], ["csv"]),
    log:
        LAYOUT.log("write_tables"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        root=lambda wildcards: str(LAYOUT.root),
        code=REPORT_CODE,
    shell:
        "carshare report tables {params.root:q} &> {log:q}"


rule draw_figures:
    input:
        **RESULTS,
    output:
        figures=reported(LAYOUT.figures, FIGURES, ["png", "pdf"]),
        pictures=catalogue.page_pictures(LAYOUT, "study"),
    log:
        LAYOUT.log("draw_figures"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        root=lambda wildcards: str(LAYOUT.root),
        code=REPORT_CODE,
    shell:
        "carshare report figures {params.root:q} &> {log:q}"


rule draw_plans:
    input:
        instances=[LAYOUT.arrays(instance) for instance, *_ in STUDY.planned_cells],
        plans=ALL_PLANS,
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
    localrule: True
    conda:
        ENVIRONMENT
    params:
        root=lambda wildcards: str(LAYOUT.root),
        code=REPORT_CODE,
    shell:
        "carshare report plans {params.root:q} {input.plans:q} &> {log:q}"


rule write_report:
    input:
        **RESULTS,
        versions=LAYOUT.versions,
        pictures=rules.draw_figures.output.pictures,
        plan_pictures=rules.draw_plans.output.pictures if ALL_PLANS else [],
        plans=ALL_PLANS,
        folders=lambda wildcards: SETTINGS.file("folders", FOLDERS),
    output:
        page=report(str(LAYOUT.report), caption="../report/report.rst", category="Report"),
        summary=LAYOUT.summary_text,
    log:
        LAYOUT.log("write_report"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        root=lambda wildcards: str(LAYOUT.root),
        code=REPORT_CODE,
    shell:
        "carshare report page {params.root:q} {input.plans:q} --folders {input.folders:q} &> {log:q}"


REPORT_TARGETS = [
    *rules.write_tables.output,
    *rules.draw_figures.output,
    *(rules.draw_plans.output if ALL_PLANS else []),
    *rules.write_report.output,
]
