# From the tables of a study to the paper's tables, the figures and the report. No other stage reads these.

from carshare.report import catalogue

RESULTS = [LAYOUT.config, LAYOUT.solves, LAYOUT.graphs]
INSTANCES = [LAYOUT.arrays(instance) for instance in STUDY.members]
FOLDERS = {each.name: each.settings["folder"] for each in STUDY.members.values() if each.kind == "folder"}


report: "../report/workflow.rst"


rule write_tables:
    input:
        RESULTS,
    output:
        [
            report(
                str(LAYOUT.tables / f"{name}.{ending}"),
                caption=f"../report/{name}.rst",
                category="Tables",
                labels={"name": name, "format": ending},
            )
            for name in catalogue.table_names(STUDY.config)
            for ending in ("csv", "md")
        ],
    log:
        LAYOUT.log("write_tables"),
    conda:
        ENVIRONMENT
    params:
        root=LAYOUT.root,
        job=job("carshare.report.tables:write_tables"),
    shell:
        "run_job {params.root:q} <<< {params.job:q} &> {log:q}"


rule draw_figures:
    input:
        RESULTS,
        INSTANCES,
    output:
        [
            report(
                str(LAYOUT.figures / f"{name}.{ending}"),
                caption=f"../report/{name}.rst",
                category="Figures",
                labels={"name": name, "format": ending},
            )
            for name in catalogue.figure_names(STUDY.config)
            for ending in ("png", "pdf")
        ],
        pictures=catalogue.page_pictures(LAYOUT, "study"),
    log:
        LAYOUT.log("draw_figures"),
    conda:
        ENVIRONMENT
    params:
        root=LAYOUT.root,
        job=job("carshare.report.figures.draw:draw_study"),
    shell:
        "run_job {params.root:q} <<< {params.job:q} &> {log:q}"


rule draw_plans:
    input:
        instances=[LAYOUT.arrays(instance) for instance, *_ in STUDY.planned_cells],
        plans=PLAN_FILES,
    output:
        report(
            directory(catalogue.plan_figures(LAYOUT)),
            patterns=["{name}.png", "{name}.pdf"],
            caption="../report/plans.rst",
            category="Plans",
        ),
        pictures=catalogue.page_pictures(LAYOUT, "plans"),
    log:
        LAYOUT.log("draw_plans"),
    conda:
        ENVIRONMENT
    params:
        root=LAYOUT.root,
        job=job("carshare.report.figures.draw:draw_plans"),
    shell:
        "run_job {params.root:q} {input.plans:q} <<< {params.job:q} &> {log:q}"


rule write_report:
    input:
        RESULTS,
        INSTANCES,
        LAYOUT.all_demands,
        LAYOUT.versions,
        rules.draw_figures.output.pictures,
        rules.draw_plans.output.pictures if PLAN_FILES else [],
        plans=PLAN_FILES,
    output:
        report(str(LAYOUT.report), caption="../report/report.rst", category="Report"),
    log:
        LAYOUT.log("write_report"),
    conda:
        ENVIRONMENT
    params:
        root=LAYOUT.root,
        job=job("carshare.report.page:write_report", lambda: {"folders": FOLDERS}),
    shell:
        "run_job {params.root:q} {input.plans:q} <<< {params.job:q} &> {log:q}"


REPORT_TARGETS = [
    *rules.write_tables.output,
    *rules.draw_figures.output,
    *(rules.draw_plans.output if PLAN_FILES else []),
    LAYOUT.report,
]
