"""A real SLURM cluster of two nodes, in a folder and a network namespace of its own."""
import ctypes
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

from harness import SHOAL, environment, wait_until

CLONE_NEWNET = 0x40000000
PATH = os.environ["PATH"] + ":/usr/sbin:/sbin"
PROGRAMS = ["ip", "munged", "slurmctld", "slurmd", "sbatch"]
SECOND_NODE = "zz-second"  # sorts last, so that scripts run on the first


def enter_private_network():
    """Moves this process into a new network namespace. Returns why it cannot, or None."""
    missing = [name for name in PROGRAMS if not shutil.which(name, path=PATH)]
    if missing:
        return f"{', '.join(missing)} not found: install slurm-wlm, munge and iproute2"
    if os.geteuid() != 0:
        return "slurmd must run as root"
    if ctypes.CDLL(None, use_errno=True).unshare(CLONE_NEWNET) != 0:
        return f"cannot make a network namespace: {os.strerror(ctypes.get_errno())}"
    ip = shutil.which("ip", path=PATH)
    subprocess.run([ip, "link", "set", "lo", "up"], check=True)
    # getaddrinfo resolves nothing while 127.0.0.1 is the only address.
    subprocess.run([ip, "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)
    # Open MPI 5's daemons will not use lo. Both ends of this link are here, so it leads nowhere.
    for words in ("link add near type veth peer name far", "address add 192.0.2.1/32 dev near",
                  "link set near up", "link set far up"):
        subprocess.run([ip, *words.split()], check=True)
    return None


def configuration(folder, nodes):
    settings = {
        "ClusterName": "shoal",
        "SlurmUser": "root",
        # MPICH names its shared memory after the job, and hangs on what an earlier cluster left.
        "FirstJobId": 1 + int(time.time()) % 500000 * 100,
        "SlurmctldHost": "localhost(127.0.0.1)",
        "SlurmctldPort": 16817,
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        # A requeued job waits until its old credential has expired.
        "AuthInfo": f"socket={folder}/munge.socket,cred_expire=5",
        "StateSaveLocation": folder / "state",
        "SlurmctldPidFile": folder / "controller.pid",
        "SlurmdPidFile": folder / "%n.pid",
        "SlurmdLogFile": folder / "%n.log",
        "SlurmdSpoolDir": folder / "%n",
        "TmpFS": folder / "%n",
        "ProctrackType": "proctrack/linuxproc",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SlurmdParameters": "config_overrides",
        "SchedulerParameters": "batch_sched_delay=0,sched_interval=1",
        "MailProg": "/bin/true",
        "KillWait": 10,
    }
    lines = [f"{name}={value}" for name, value in settings.items()]
    lines += [f"NodeName={node} NodeHostname=localhost NodeAddr=127.0.0.1 Port={port} CPUs=16"
              for port, node in enumerate(nodes, 16818)]
    return "\n".join([*lines, "PartitionName=all Nodes=ALL Default=YES", ""])


class Cluster:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.daemons = []
        # mpirun starts its own node's ranks itself only if that node has the host's name, and those
        # are the ranks that SLURM cannot signal.
        self.nodes = [socket.gethostname().split(".")[0], SECOND_NODE]
        inherited = environment({"PATH": PATH, "SHOAL": SHOAL, "OMPI_MCA_btl": "self,tcp",
                                 "OMPI_MCA_btl_tcp_if_include": "lo",
                                 "MPIR_CVAR_CH4_NETMOD": "ofi"})
        self.env = {name: value for name, value in inherited.items()
                    if not name.startswith(("SLURM_", "SBATCH_", "SQUEUE_", "SCANCEL_"))}
        if "HYDRA" in self.call("mpirun", "--version"):
            self.env["SLURM_MPI_TYPE"] = "pmi2"
        self.env["XDG_CACHE_HOME"] = str(self.folder / "cache")
        self.env["SLURM_CONF"] = str(self.folder / "slurm.conf")

    def spawn(self, *command):
        with open(self.folder / "daemons.log", "a") as log:
            self.daemons.append(subprocess.Popen(command, env=self.env, cwd=self.folder,
                                                 stdin=subprocess.DEVNULL, stdout=log, stderr=log))

    def call(self, *command, check=True):
        done = subprocess.run([str(word) for word in command], env=self.env, text=True,
                              capture_output=True, timeout=60)
        assert done.returncode == 0 or not check, f"{command}: {done.stderr}"
        return done.stdout.strip()

    def start(self):
        self.folder.chmod(0o755)  # munged refuses a socket that not everyone can reach
        Path(self.env["SLURM_CONF"]).write_text(configuration(self.folder, self.nodes))
        for name in ["state", *self.nodes]:
            (self.folder / name).mkdir()
        (self.folder / "munge.key").touch(0o600)
        (self.folder / "munge.key").write_bytes(os.urandom(128))
        files = [f"--{kind}-file={self.folder}/munge.{kind}" for kind in ["key", "pid", "seed"]]
        self.spawn("munged", "--foreground", f"--socket={self.folder}/munge.socket", *files)
        wait_until((self.folder / "munge.socket").exists, "munged")
        self.spawn("slurmctld", "-D", "-c")
        for node in self.nodes:
            self.spawn("slurmd", "-D", "-N", node)
        wait_until(lambda: self.call("sinfo", "-hN", "-o%t", check=False).split() == ["idle"] * 2,
                   "two idle nodes", pause=0.2)

    def stop(self):
        try:
            if len(self.daemons) == 2 + len(self.nodes):
                self.call("scancel", "--partition=all")
                wait_until(lambda: not self.call("squeue", "-h"), "the queue to empty", pause=0.2)
        finally:
            for daemon in reversed(self.daemons):
                daemon.terminate()
                try:
                    daemon.wait(10)
                except subprocess.TimeoutExpired:
                    daemon.kill()
                    daemon.wait()

    def submit(self, *arguments):
        return self.call("sbatch", "--parsable", *arguments)

    def record(self, job):
        """The fields of `scontrol show job`."""
        words = self.call("scontrol", "--oneliner", "show", "job", job).split()
        return dict(word.split("=", 1) for word in words if "=" in word)

    def wait_for_end(self, job):
        def ended():
            record = self.record(job)
            return record["JobState"] in ("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT") and record

        return wait_until(ended, f"job {job} to end", pause=0.3)
