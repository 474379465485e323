# From an instance and a strategy to a time-expanded graph.

GRAPHS = [LAYOUT.graph(*graph) for graph in STUDY.graphs]
ARC_TABLES = [LAYOUT.arcs(*graph) for graph in product(STUDY.instances, STUDY.strategies)]


rule build_graph:
    input:
        instance=LAYOUT.packed("{instance}"),
        settings=settings_file("build_graph", lambda strategy: STUDY.strategy(strategy), command="graph"),
    output:
        graph=LAYOUT.graph("{instance}", "{strategy}"),
    log:
        LAYOUT.log("build_graph", "{instance}", "{strategy}"),
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    params:
        flags=settings_as_flags,
    shell:
        "carshare graph {input.instance:q} {params.flags:q} --out {output.graph:q} &> {log:q}"


# This table can have millions of rows, so it is made only when it is named as a target.
rule list_arcs:
    input:
        graph=LAYOUT.graph("{instance}", "{strategy}"),
        settings=settings_file("list_arcs", command="graph"),
    output:
        arcs=LAYOUT.arcs("{instance}", "{strategy}"),
    log:
        LAYOUT.log("list_arcs", "{instance}", "{strategy}"),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        "carshare graph {input.graph:q} --out {output.arcs:q} &> {log:q}"


rule aggregate_graphs:
    input:
        graphs=GRAPHS,
        packed=JOBS.packed(STUDY.instances),
        settings=settings_file("aggregate_graphs", JOBS.aggregate_graphs, depends_on=lambda: GRAPHS),
    output:
        instances=LAYOUT.instances,
        graphs=LAYOUT.graphs,
    log:
        LAYOUT.log("aggregate_graphs"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/aggregate_graphs.py"
