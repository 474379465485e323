"""The flags of walking and batteries, which several commands share."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from carshare.cli.options import Command, stacked
from carshare.model.live_rules import RULE_KEYS, LiveRules


def _rule_option(key: str) -> Callable[[Command], Command]:
    field = next(field for field in fields(LiveRules) if field.name == key)
    return click.option(f"--{key.replace('_', '-')}", type=float, default=field.default, **field.metadata)


walking_options = stacked(_rule_option("walk_metres"), _rule_option("return_metres"))
rule_options = stacked(*map(_rule_option, RULE_KEYS))


def take_rules(flags: dict[str, Any]) -> LiveRules:
    """Take the values of `rule_options` or `walking_options` out of a command's flags."""
    return LiveRules(**{key: flags.pop(key) for key in RULE_KEYS if key in flags})
