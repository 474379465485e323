"""Calling the user's own generator and policy, and checking what they return."""

from dataclasses import dataclass, replace

from carshare.common.errors import InputError
from carshare.live.policy import Policy
from carshare.model.instance import Instance
from carshare.study.own_code import OwnCode

POLICY_FIX = "Name a class that has the methods start and relocate."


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


def check_policy(code: OwnCode) -> None:
    """Refuse what cannot make a policy, as far as that shows without calling it."""
    named = code.load()
    if not callable(named) or (isinstance(named, type) and not issubclass(named, Policy)):
        raise InputError(f"{code.function}: this cannot make a Policy. {POLICY_FIX}")
    code.check_call()


def new_policy(code: OwnCode) -> Policy:
    """Make a policy for one run, by calling the user's class or function."""
    policy = code.call()
    if not isinstance(policy, Policy):
        raise InputError(f"{code.function}: it returned {_kind_of(policy)}, and not a Policy. {POLICY_FIX}")
    return policy


def _kind_of(value: object) -> str:
    return "None" if value is None else f"an object of type {type(value).__name__}"
