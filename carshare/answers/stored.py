"""The base of the searches' results."""

from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict, ValidationError

from carshare.common.errors import InputError
from carshare.io.files import write_json


class SearchResult(BaseModel):
    """A result that is stored as JSON, with its fields as the keys."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read the file that `write` wrote, in this release or an earlier one."""
        try:
            return cls.model_validate_json(path.read_bytes())
        except ValidationError:
            raise InputError(f"{path}: this file is damaged. Delete it and run the study again.") from None

    def write(self, path: Path) -> None:
        """Write the result as JSON."""
        write_json(path, self.model_dump())
