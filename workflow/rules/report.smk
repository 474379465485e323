# From the tables of a study to the paper's tables, the figures and the report. No other stage reads these.

from carshare.report import catalogue

RESULTS = [LAYOUT.config, LAYOUT.solves, LAYOUT.graphs]
INSTANCES = [LAYOUT.arrays(instance) for instance in STUDY.instances]
FOLDERS = {each.name: each.settings["folder"] for each in STUDY.instances.values() if each.kind == "folder"}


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
    localrule: True
    conda:
        ENVIRONMENT
    params:
        root=lambda wildcards: str(LAYOUT.root),
        code=code_digest("report"),
    shell:
        "carshare report tables {params.root:q} &> {log:q}"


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
    localrule: True
    conda:
        ENVIRONMENT
    params:
        root=lambda wildcards: str(LAYOUT.root),
        code=code_digest("report"),
    shell:
        "carshare report figures {params.root:q} &> {log:q}"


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
    localrule: True
    conda:
        ENVIRONMENT
    params:
        root=lambda wildcards: str(LAYOUT.root),
        code=code_digest("report"),
    shell:
        "carshare report plans {params.root:q} {input.plans:q} &> {log:q}"


rule write_report:
    input:
        RESULTS,
        INSTANCES,
        LAYOUT.all_demands,
        LAYOUT.versions,
        rules.draw_figures.output.pictures,
        rules.draw_plans.output.pictures if PLAN_FILES else [],
        plans=PLAN_FILES,
        folders=lambda wildcards: SETTINGS.file("folders", FOLDERS),
    output:
        report(str(LAYOUT.report), caption="../report/report.rst", category="Report"),
    log:
        LAYOUT.log("write_report"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        root=lambda wildcards: str(LAYOUT.root),
        code=code_digest("report"),
    shell:
        "carshare report page {params.root:q} {input.plans:q} --folders {input.folders:q} &> {log:q}"


REPORT_TARGETS = [
    *rules.write_tables.output,
    *rules.draw_figures.output,
    *(rules.draw_plans.output if PLAN_FILES else []),
    LAYOUT.report,
]
