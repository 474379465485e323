"""The progress bar of `carshare run`, under the name by which Snakemake finds logger plugins."""

from carshare.study.progress import LogHandler

__all__ = ["LogHandler"]
