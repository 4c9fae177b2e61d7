"""Running untrusted cells in a kernel, within limits of time, memory and output."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty
from typing import Any

import psutil
from jupyter_client.blocking import BlockingKernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from assignments.forgiving import FACTS
from assignments.source import HERE, ROOT

_MOST_TEXT, _MOST_IMAGES = 4000, 4  # kept per cell


@dataclass(frozen=True)
class Limits:
    """What one cell may take."""

    seconds: float = 30
    megabytes: float = 2000


@dataclass
class Outcome:
    """What a cell showed, and why it failed, if it did."""

    text: str = ""
    images: list[str] = field(default_factory=list)
    error: str | None = None
    stopped: bool = False  # by a limit, or by the end of the kernel
    fatal: bool = False  # the kernel cannot be used again
    facts: dict[str, Any] = field(default_factory=dict)  # see `forgiving.tell`


@dataclass(frozen=True)
class Kernel:
    """A running Python kernel."""

    manager: KernelManager
    client: BlockingKernelClient
    process: psutil.Process

    def run(self, code: str, limits: Limits) -> Outcome:
        """Run one cell. Past the time limit, interrupt it as a user would."""
        outcome = Outcome()
        request = self.client.execute(code, allow_stdin=False, stop_on_error=False)
        try:
            if not self._finish(request, outcome, limits.seconds, limits):
                self.manager.interrupt_kernel()
                grace = min(limits.seconds, 5)
                outcome.fatal = not self._finish(request, outcome, grace, limits)
                outcome.error = f"It was stopped after {limits.seconds:g} seconds."
                outcome.stopped = True
        except ChildProcessError as reason:
            outcome.error, outcome.stopped, outcome.fatal = str(reason), True, True
        return outcome

    def _finish(
        self, request: str, outcome: Outcome, seconds: float, limits: Limits
    ) -> bool:
        """Gather output into `outcome`, and return whether the cell ended in time."""
        deadline, idle = time.monotonic() + seconds, False
        while time.monotonic() < deadline:
            self._check_health(limits)
            receive = self.client.get_shell_msg if idle else self.client.get_iopub_msg
            try:
                message = receive(timeout=0.1)
            except Empty:
                continue
            if message["parent_header"].get("msg_id") != request:
                continue
            content = message["content"]
            if message["msg_type"] == "execute_reply":
                outcome.error = _error(content)
                return True
            idle = content.get("execution_state") == "idle"
            _keep(content, outcome)
        return False

    def _check_health(self, limits: Limits) -> None:
        if not self.manager.is_alive():
            raise ChildProcessError("It ended the Python process.")
        with suppress(psutil.NoSuchProcess):
            # On Windows, a virtual environment's python.exe runs the kernel as a child.
            children = self.process.children() if os.name == "nt" else []
            used = sum(each.memory_info().rss for each in [self.process, *children])
            if used > limits.megabytes * 1e6:
                raise ChildProcessError(f"It took over {limits.megabytes:g} MB.")


@contextmanager
def fresh_kernel() -> Iterator[Kernel]:
    """Start this interpreter's kernel in an empty folder, and kill it afterwards."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name != "nt":  # kernels that start together can race for a TCP port
            manager.transport, manager.ip = "ipc", str(Path(scratch, "kernel"))
        work = Path(scratch, "work")
        work.mkdir()
        path = [HERE / "stand_ins", ROOT / "code", ROOT]
        settings = {
            "PYTHONPATH": os.pathsep.join(map(str, path)),
            **dict.fromkeys(["PIP_NO_INDEX", "UV_OFFLINE", "CONDA_OFFLINE"], "true"),
            "IPYTHONDIR": str(Path(scratch, "ipython")),
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }
        manager.start_kernel(
            cwd=str(work),
            env=os.environ | settings,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        client = manager.blocking_client()
        try:
            client.start_channels(hb=False)
            client.wait_for_ready(timeout=300)
            provisioner: Any = manager.provisioner
            yield Kernel(manager, client, psutil.Process(provisioner.pid))
        finally:
            client.stop_channels()
            manager.shutdown_kernel(now=True)


def _error(reply: dict[str, Any]) -> str | None:
    if any(item["source"] == "ask_exit" for item in reply.get("payload", [])):
        raise ChildProcessError("It ended the Python process.")
    if reply["status"] == "ok":
        return None
    kind, text = reply.get("ename", "Aborted"), reply.get("evalue", "")
    if kind != "AssertionError" or not text:
        text = f"{kind}: {text}" if text else kind
    return text[:_MOST_TEXT]


def _keep(content: dict[str, Any], outcome: Outcome) -> None:
    data = content.get("data", {})
    if FACTS in data:
        outcome.facts = data[FACTS] | outcome.facts  # the first fault is the cause
    elif "image/png" in data:
        outcome.images = [*outcome.images, str(data["image/png"])][:_MOST_IMAGES]
    elif "text/plain" in data:
        outcome.text += f"{data['text/plain']}\n"
    outcome.text = (outcome.text + content.get("text", ""))[:_MOST_TEXT]
