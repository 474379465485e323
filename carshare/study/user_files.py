"""The user's own files that jobs read. A job runs again when the digest of its files changes."""

from functools import cache
from pathlib import Path

from carshare.io.digests import files_digest
from carshare.io.folder import instance_files
from carshare.study.hooks import plain_errors
from carshare.study.study import Study


class UserFiles:
    """Digests the user's folders, tables, trip logs and code, for the rules' `depends_on`."""

    def __init__(self, study: Study) -> None:
        self._study = study

    def own_model_digest(self, strategy: str) -> str:
        """Digest the code of a strategy's own model."""
        return self._study.own_models[strategy].digest()

    def folder_digest(self, instance: str) -> str:
        """Digest the files of a user's instance. An older copy that is put back then counts as a change.

        The files that a rule of the user's makes are inputs instead, since they may change during the run.
        """
        folder = self._study.made_instances[instance].own_folder
        if folder is None or self._study.upstream_outputs(instance):
            return ""
        with plain_errors():
            return _digest_once(*instance_files(folder))

    def made_places_file(self, instance: str) -> list[Path]:
        """List an instance's table of new capacities, if a rule of the user's makes it."""
        file = self._study.instances[instance].places_file
        return [file] if file and self._study.upstream and self._study.upstream.makes(file) else []

    def places_digest(self, instance: str) -> str:
        """Digest an instance's table of new capacities, unless a rule makes it."""
        file = self._study.instances[instance].places_file
        return _digest_once(file) if file and file.is_file() and not self.made_places_file(instance) else ""

    def log_digest(self, trips: str) -> str:
        """Digest the files of a trip log."""
        return _digest_once(*self._study.logs[trips].input_files())

    def dropped_rows_digest(self) -> str:
        """Digest the tables of dropped rows in users' own folders, which the page shows."""
        study = self._study
        folders = [
            instance.own_folder
            for key, instance in study.instances.items()
            if instance.own_folder and not study.upstream_outputs(key)
        ]
        return _digest_once(*filter(Path.is_file, (folder / "dropped.csv" for folder in folders)))


@cache
def _digest_once(*files: Path) -> str:
    return files_digest(files)
