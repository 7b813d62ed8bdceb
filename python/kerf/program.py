"""Finds, starts and stops the program."""

import codecs
import os
import re
import selectors
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from .errors import InputError, ProgramNotFoundError, RunError

# A message ends with the output, or where mpirun begins its own between dashed lines.
MESSAGE = re.compile(r"^Error: (.*?)(?=^Error: |^-{20}|\Z)", re.MULTILINE | re.DOTALL)

# So that `ranks` works for root, beyond the number of cores, and beside another run.
OPEN_MPI_DEFAULTS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
# What mpirun gets to end its ranks, before it is killed.
SECONDS_TO_STOP = 10

Listener = Callable[[str], object]
Finished = subprocess.CompletedProcess[str]


def find_program() -> Path:
    """The one that KERF names, or else `kerf` on the PATH."""
    name = os.environ.get("KERF")
    found = shutil.which(name or "kerf")
    if found is None:
        cause = f"KERF is {name}, which is no program" if name else "there is no kerf on the PATH"
        raise ProgramNotFoundError(
            f"This package runs the program kerf, and {cause}. Install its Debian package with "
            "`apt-get install ./kerf_*.deb`. Or build it with `scripts/run` in a checkout, and "
            "set the environment variable KERF to the checkout's build/kerf."
        )
    return Path(found).absolute()


def launcher(ranks: int, environment: Mapping[str, str]) -> list[str]:
    if ranks == 1:
        return []
    words = shlex.split(environment.get("KERF_LAUNCHER") or "mpirun -np")
    if shutil.which(words[0], path=environment.get("PATH")) is None:
        raise ProgramNotFoundError(
            f"{ranks} ranks need {words[0]}, which is not on the PATH. Install Debian's "
            "openmpi-bin, or set KERF_LAUNCHER to another launcher, such as `srun -n`."
        )
    return [*words, str(ranks)]


def run(
    command: Sequence[str | Path],
    ranks: int = 1,
    *,
    cwd: Path | None = None,
    environment: Mapping[str, str] = os.environ,
    timeout: float | None = None,
    on_stdout: Listener | None = None,
    on_stderr: Listener | None = None,
) -> Finished:
    """Runs `command` on `ranks` ranks, and hands each line that it prints to a listener.

    Any exception, such as an interrupt or subprocess.TimeoutExpired, first ends the ranks.
    """
    words = [*launcher(ranks, environment), *map(str, command)]
    # In a session of their own the ranks are stopped once, by us. Should we be killed, Linux does.
    guard = [setpriv, "--pdeathsig", "TERM"] if (setpriv := shutil.which("setpriv")) else []
    # Open MPI's simultaneous runs race to create and remove a shared session directory.
    with (
        tempfile.TemporaryDirectory(prefix="kerf-") as session,
        subprocess.Popen(
            guard + words,
            cwd=cwd,
            env={**OPEN_MPI_DEFAULTS, **environment, "OMPI_MCA_orte_tmpdir_base": session},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        ) as process,
    ):
        stdout, stderr = _Stream(on_stdout), _Stream(on_stderr)
        try:
            if not _follow(process, stdout, stderr, timeout):
                raise subprocess.TimeoutExpired(words, timeout or 0, stdout.text, stderr.text)
        except BaseException:
            _stop(process)
            raise
    return subprocess.CompletedProcess(words, process.returncode, stdout.text, stderr.text)


def check(process: Finished) -> None:
    """Raises the program's message, if it has failed."""
    code = process.returncode
    if code == 0:
        return
    if messages := MESSAGE.findall(process.stderr):
        raise (InputError if code == 2 else RunError)(messages[0].strip())
    ending = f"exit code {code}" if code > 0 else f"the signal {signal.Signals(-code).name}"
    is_killed = code in (-signal.SIGKILL, 128 + signal.SIGKILL)
    hint = " The system may have run out of memory." if is_killed else ""
    raise RunError(f"kerf ended with {ending}.{hint}\n{process.stderr}".strip())


class _Stream:
    """Collects what the program prints, and passes it on in whole lines."""

    def __init__(self, listener: Listener | None) -> None:
        self._listener = listener
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._lines: list[str] = []
        self._rest = ""

    @property
    def text(self) -> str:
        return "".join(self._lines) + self._rest

    def take(self, data: bytes) -> None:
        *lines, self._rest = (self._rest + self._decoder.decode(data, final=not data)).split("\n")
        for line in lines:
            self._lines.append(line + "\n")
            if self._listener:
                self._listener(line + "\n")


def _follow(
    process: subprocess.Popen[bytes], stdout: _Stream, stderr: _Stream, timeout: float | None
) -> bool:
    """Whether the process closed its output in time."""
    assert process.stdout and process.stderr
    start = time.monotonic()
    with selectors.DefaultSelector() as selector:
        selector.register(process.stdout, selectors.EVENT_READ, stdout)
        selector.register(process.stderr, selectors.EVENT_READ, stderr)
        while selector.get_map():
            left = None if timeout is None else start + timeout - time.monotonic()
            if left is not None and left <= 0:
                return False
            for key, _ in selector.select(left):
                data = os.read(key.fd, 1 << 16)
                key.data.take(data)
                if not data:
                    selector.unregister(key.fileobj)
    process.wait()
    return True


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Asks first, since a killed mpirun leaves its ranks."""
    process.terminate()
    try:
        process.communicate(timeout=SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        process.kill()
