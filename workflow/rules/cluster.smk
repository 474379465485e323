# What a scheduler is told: which jobs stay on this host, what the others need, and which go together.

from carshare.study import resources


# These take seconds, less than a queue does.
localrules:
    generate_instance,
    read_instance,
    import_instance,
    build_graph,
    store_config,
    aggregate_results,
    write_tables,
    draw_figures,
    draw_plans,
    write_report,


def memory(estimate):
    return lambda wildcards, attempt: estimate(STUDY, **wildcards).mem_mb(attempt)


def minutes(estimate):
    return lambda wildcards, attempt: estimate(STUDY, **wildcards).runtime(attempt)


def bundle(name):
    """Put short solves whose `name` is equal into group jobs.

    A name must hold the instance, since a group waits for, and fails with, each of its jobs. On the node the
    jobs are not grouped again, so they run in turn.
    """

    def group(wildcards):
        if workflow.local_exec or not workflow.is_main_process:
            return None
        size = resources.solving(STUDY, **wildcards).bundle
        if size == 1:
            return None
        chosen, settings = name.format(**wildcards), workflow.group_settings
        if chosen not in settings.group_components:
            settings.group_components = {**settings.group_components, chosen: size}
        return chosen

    return group
