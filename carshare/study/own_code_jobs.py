"""Calling the user's own generator and policy, and checking what they return."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from carshare.common.errors import InputError
from carshare.model.instance import Instance
from carshare.study.own_code import OwnCode

if TYPE_CHECKING:
    from carshare.live.policy import Policy


@dataclass(frozen=True, kw_only=True)
class OwnCitySettings:
    """One call of the user's generator: for the city of this `index`, on one `day` if it has several."""

    name: str
    generator: OwnCode
    index: int
    day: int | None = None

    @property
    def keywords(self) -> dict[str, int]:
        """The arguments that say which instance is wanted."""
        return {"index": self.index} if self.day is None else {"index": self.index, "day": self.day}


def generate_own_instance(settings: OwnCitySettings) -> Instance:
    """Call the user's generator, and give its instance the name that it has in the study."""
    instance = settings.generator.call(**settings.keywords)
    if not isinstance(instance, Instance):
        raise InputError(
            f"{settings.generator.function}: it returned {_kind_of(instance)}, and not an Instance. "
            "Return what Instance.from_tables, generate or read_instance gives."
        )
    return replace(instance, name=settings.name)


def new_policy(code: OwnCode) -> "Policy":
    """Make a policy for one run, by calling the user's class or function."""
    from carshare.live.policy import Policy

    policy = code.call()
    if not isinstance(policy, Policy):
        raise InputError(
            f"{code.function}: it gives {_kind_of(policy)}, which is not a Policy. "
            "Name a class with the methods start and relocate."
        )
    return policy


def _kind_of(value: object) -> str:
    return "None" if value is None else f"an object of type {type(value).__name__}"
