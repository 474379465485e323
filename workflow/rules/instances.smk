# From each source of a study to instances.


rule generate_instance:
    output:
        arrays=LAYOUT.arrays("{instance}"),
        header=LAYOUT.instance("{instance}") / "instance.yaml",
    log:
        LAYOUT.log("generate_instance", "{instance}"),
    wildcard_constraints:
        instance=instances_of("generate"),
    conda:
        ENVIRONMENT
    params:
        job=job("carshare.study.jobs.generating:generate_instance", STUDY.instance_settings),
    shell:
        "run_job {output:q} <<< {params.job:q} &> {log:q}"


# A user's files are tracked by their content, not as inputs: an older copy put back must count as a change.
rule read_instance:
    output:
        LAYOUT.arrays("{instance}"),
    log:
        LAYOUT.log("read_instance", "{instance}"),
    wildcard_constraints:
        instance=instances_of("folder"),
    conda:
        ENVIRONMENT
    params:
        job=job(
            "carshare.study.jobs.reading:read_folder", STUDY.instance_settings, STUDY.instance_fingerprint
        ),
    shell:
        "run_job {output:q} <<< {params.job:q} &> {log:q}"


rule read_trip_log:
    output:
        LAYOUT.trip_log("{trips}"),
    log:
        LAYOUT.log("read_trip_log", "{trips}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(resources.reading),
        runtime=minutes(resources.reading),
    params:
        job=job("carshare.study.jobs.importing:read_trip_log", STUDY.log_settings, STUDY.log_fingerprint),
    shell:
        "run_job {output:q} <<< {params.job:q} &> {log:q}"


rule import_instance:
    input:
        lambda wildcards: LAYOUT.trip_log(STUDY.members[wildcards.instance].trips),
    output:
        arrays=LAYOUT.arrays("{instance}"),
        header=LAYOUT.instance("{instance}") / "instance.yaml",
    log:
        LAYOUT.log("import_instance", "{instance}"),
    wildcard_constraints:
        instance=instances_of("import"),
    conda:
        ENVIRONMENT
    params:
        job=job(
            "carshare.study.jobs.importing:import_instance",
            STUDY.instance_settings,
            STUDY.instance_fingerprint,
        ),
    shell:
        "run_job {input:q} {output:q} <<< {params.job:q} &> {log:q}"
