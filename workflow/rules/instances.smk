# From each source of a study to instances: a folder for people, and a packed copy for later jobs.

INSTANCE_FILES = [
    file
    for key, instance in STUDY.made_instances.items()
    if instance.rule != "read_instance"
    for file in (
        LAYOUT.instance(key) / "instance.yaml",
        *LAYOUT.instance_tables(key, imported=instance.rule == "import_instance"),
    )
]


rule generate_instance:
    input:
        settings=settings_file(
            "generate_instance", lambda instance: STUDY.made_instances[instance].settings, command="generate"
        ),
    output:
        packed=LAYOUT.packed("{instance}"),
        header=LAYOUT.instance("{instance}") / "instance.yaml",
        tables=LAYOUT.instance_tables("{instance}"),
    log:
        LAYOUT.log("generate_instance", "{instance}"),
    wildcard_constraints:
        instance=STUDY.made_by("generate_instance"),
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    params:
        flags=settings_as_flags,
        folder=folder_of("header"),
    shell:
        "carshare generate {params.flags:q} --out {params.folder:q} --packed {output.packed:q} &> {log:q}"


rule generate_own_instance:
    input:
        settings=settings_file(
            "generate_own_instance",
            lambda instance: STUDY.made_instances[instance].settings,
            depends_on=lambda instance: STUDY.made_instances[instance].settings.generator.digest(),
        ),
    output:
        packed=LAYOUT.packed("{instance}"),
        header=LAYOUT.instance("{instance}") / "instance.yaml",
        tables=LAYOUT.instance_tables("{instance}"),
    log:
        LAYOUT.log("generate_own_instance", "{instance}"),
    wildcard_constraints:
        instance=STUDY.made_by("generate_own_instance"),
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(resources.generating),
        runtime=minutes(resources.generating),
    script:
        "../scripts/generate_own_instance.py"


# A user's files are tracked by their content, so an older copy that is put back counts as a change.
rule read_instance:
    input:
        made_upstream=lambda wildcards: STUDY.upstream_outputs(wildcards.instance),
        settings=settings_file(
            "read_instance",
            lambda instance: STUDY.made_instances[instance].settings,
            depends_on=USER_FILES.folder_digest,
        ),
    output:
        packed=LAYOUT.packed("{instance}"),
    log:
        LAYOUT.log("read_instance", "{instance}"),
    wildcard_constraints:
        instance=STUDY.made_by("read_instance"),
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/read_instance.py"


# This makes the instances whose places or chargers the config changes.
rule add_places:
    input:
        original=lambda wildcards: LAYOUT.packed(STUDY.original(wildcards.instance)),
        made_upstream=lambda wildcards: USER_FILES.made_places_file(wildcards.instance),
        settings=settings_file(
            "add_places",
            lambda instance: STUDY.instances[instance].settings,
            depends_on=lambda instance: [STUDY.original(instance), USER_FILES.places_digest(instance)],
        ),
    output:
        packed=LAYOUT.packed("{instance}"),
        header=LAYOUT.instance("{instance}") / "instance.yaml",
        tables=LAYOUT.instance_tables("{instance}"),
    log:
        LAYOUT.log("add_places", "{instance}"),
    wildcard_constraints:
        instance=STUDY.made_by("add_places"),
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/add_places.py"


rule read_trip_log:
    input:
        settings=settings_file("read_trip_log", JOBS.read_trip_log, depends_on=USER_FILES.log_digest),
    output:
        trips=directory(LAYOUT.trip_log("{trips}")),
    log:
        LAYOUT.log("read_trip_log", "{trips}"),
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(resources.reading),
        runtime=minutes(resources.reading),
    script:
        "../scripts/read_trip_log.py"


rule import_instance:
    input:
        trips=lambda wildcards: LAYOUT.trip_log(STUDY.made_instances[wildcards.instance].log_key),
        settings=settings_file(
            "import_instance",
            lambda instance: STUDY.made_instances[instance].settings,
            depends_on=lambda instance: STUDY.made_instances[instance].log_key,
        ),
    output:
        packed=LAYOUT.packed("{instance}"),
        header=LAYOUT.instance("{instance}") / "instance.yaml",
        tables=LAYOUT.instance_tables("{instance}", imported=True),
    log:
        LAYOUT.log("import_instance", "{instance}"),
    wildcard_constraints:
        instance=STUDY.made_by("import_instance"),
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/import_instance.py"
