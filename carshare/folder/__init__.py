"""An instance as a folder of tables."""

from carshare.folder.read import instance_files, read_instance
from carshare.folder.write import write_instance

__all__ = ["instance_files", "read_instance", "write_instance"]
