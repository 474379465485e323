"""A one-node Slurm on the loopback address, without accounting."""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

SITE_CONFIG = Path("/etc/slurm/slurm.conf")
PREFIX = "carshare-slurm-"
CONFIG = """\
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.sock
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES MaxTime=INFINITE State=UP
PartitionName=short Nodes=localhost MaxTime=INFINITE State=UP
"""


def ask(*command):
    """Run a client of Slurm, and return the lines of its answer."""
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout.splitlines()


def wait_for(find, what, seconds=120):
    """Return the first true value of `find()`."""
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return found


@contextmanager
def _daemon(name, *options):
    program = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
    assert program, f"{name} is missing: apt-get install slurm-wlm munge"
    with subprocess.Popen([program, *options], stdout=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()


def _cancel_all():
    ask("scancel", "--user", "root")
    wait_for(lambda: not ask("squeue", "--noheader"), "the jobs to end")


@contextmanager
def one_node_slurm():
    """Run Slurm for the block.

    The config must be at the site's path before any client runs. The executor plugin drops SLURM_CONF, and
    a client without a config looks for a controller in DNS.
    """
    assert os.geteuid() == 0, "starting Slurm needs root"
    if SITE_CONFIG.is_symlink() and SITE_CONFIG.readlink().parent.name.startswith(PREFIX):
        SITE_CONFIG.unlink()  # A killed test left it.
    assert not os.path.lexists(SITE_CONFIG), f"{SITE_CONFIG} is this machine's own, and is left alone"
    assert not any(key.startswith("SLURM_CONF") for key in os.environ), "SLURM_CONF names another cluster"
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=PREFIX)))
        folder.chmod(0o755)
        for name in ("state", "spool"):
            (folder / name).mkdir()
        (folder / "slurm.conf").write_text(CONFIG.format(folder=folder))
        SITE_CONFIG.parent.mkdir(exist_ok=True)
        SITE_CONFIG.symlink_to(folder / "slurm.conf")
        stack.callback(SITE_CONFIG.unlink)

        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        files = {"socket": "sock", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        options = [f"--{option}={folder}/munge.{ending}" for option, ending in files.items()]
        stack.enter_context(_daemon("munged", "--foreground", *options))
        wait_for((folder / "munge.sock").exists, "munge")
        stack.enter_context(_daemon("slurmctld", "-D", "-c"))
        stack.enter_context(_daemon("slurmd", "-D", "-N", "localhost"))
        wait_for(lambda: ask("sinfo", "--noheader", "--format=%T") == ["idle"], "an idle node")
        stack.callback(_cancel_all)
        yield
