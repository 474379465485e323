# From each source of a study to instances: a folder for people, and a packed copy for later jobs.
# A user's files are tracked by their content, in `settings`, so an older copy put back counts as a change.

INSTANCE_FILES = [
    file
    for instance, each in STUDY.instances.items()
    if each.made_by != "folder"
    for file in (LAYOUT.instance(instance) / "instance.yaml", *instance_tables(instance, each.kind))
]


rule generate_instance:
    input:
        settings=instance_settings,
    output:
        packed=LAYOUT.arrays("{instance}"),
        header=LAYOUT.instance("{instance}") / "instance.yaml",
        tables=instance_tables("{instance}", "generate"),
    log:
        LAYOUT.log("generate_instance", "{instance}"),
    wildcard_constraints:
        instance=made_by("generate"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        name=lambda wildcards: STUDY.instances[wildcards.instance].name,
        city=lambda wildcards: flags(STUDY.instances[wildcards.instance].settings),
        folder=folder_of("header"),
        code=code_digest("generate", without=["io.tabular", "io.folder.read"]),
    shell:
        "carshare generate {params.city:q} --name={params.name:q} --out {params.folder:q} "
        "--packed {output.packed:q} &> {log:q}"


rule read_instance:
    input:
        settings=instance_settings,
    output:
        packed=LAYOUT.arrays("{instance}"),
    log:
        LAYOUT.log("read_instance", "{instance}"),
    wildcard_constraints:
        instance=made_by("folder"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        name=lambda wildcards: STUDY.instances[wildcards.instance].name,
        folder=lambda wildcards: STUDY.instances[wildcards.instance].settings["folder"],
        code=code_digest("stages.pack"),
    shell:
        "carshare pack --name={params.name:q} --packed {output.packed:q} -- {params.folder:q} &> {log:q}"


rule add_places:
    input:
        settings=instance_settings,
    output:
        packed=LAYOUT.arrays("{instance}"),
        header=LAYOUT.instance("{instance}") / "instance.yaml",
        tables=instance_tables("{instance}", "folder"),
    log:
        LAYOUT.log("add_places", "{instance}"),
    wildcard_constraints:
        instance=made_by("copy"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        name=lambda wildcards: STUDY.instances[wildcards.instance].name,
        original=lambda wildcards: STUDY.instances[wildcards.instance].settings["folder"],
        places=lambda wildcards: STUDY.instances[wildcards.instance].settings["extra_places"],
        folder=folder_of("header"),
        code=code_digest("stages.pack"),
    shell:
        "carshare pack --name={params.name:q} --extra-places={params.places} --out {params.folder:q} "
        "--packed {output.packed:q} -- {params.original:q} &> {log:q}"


rule read_trip_log:
    input:
        settings=log_settings,
    output:
        trips=directory(LAYOUT.trip_log("{trips}")),
    log:
        LAYOUT.log("read_trip_log", "{trips}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(resources.reading),
        runtime=minutes(resources.reading),
    params:
        files=lambda wildcards: assignments(STUDY.logs[wildcards.trips].log_settings()),
        code=code_digest("stages.read_log"),
    shell:
        "carshare read-log {params.files:q} --out {output.trips:q} &> {log:q}"


rule import_instance:
    input:
        trips=lambda wildcards: LAYOUT.trip_log(STUDY.instances[wildcards.instance].trips),
        settings=instance_settings,
    output:
        packed=LAYOUT.arrays("{instance}"),
        header=LAYOUT.instance("{instance}") / "instance.yaml",
        tables=instance_tables("{instance}", "import"),
    log:
        LAYOUT.log("import_instance", "{instance}"),
    wildcard_constraints:
        instance=made_by("import"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        name=lambda wildcards: STUDY.instances[wildcards.instance].name,
        period=lambda wildcards: assignments(STUDY.instances[wildcards.instance].settings),
        folder=folder_of("header"),
        code=code_digest("stages.cut_period"),
    shell:
        "carshare cut-period {input.trips:q} {params.period:q} --name={params.name:q} "
        "--out {params.folder:q} --packed {output.packed:q} &> {log:q}"
