"""An instance as a folder of tables."""

from carshare.folder.read import read_instance
from carshare.folder.tables import instance_files
from carshare.folder.write import write_instance

__all__ = ["instance_files", "read_instance", "write_instance"]
