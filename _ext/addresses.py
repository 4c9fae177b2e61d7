"""Where this copy of the book is published. An address that is not known is ""."""

import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import yaml

NOTEBOOKS_BRANCH = "notebooks"  # written by .ci/push-notebooks
_GITHUB = re.compile(
    r"(?:\w+://)?(?:[^@/]+@)?github\.com[:/]([\w.-]+/[\w.-]+?)(?:\.git)?/?"
)


class AddressError(ValueError):
    """A setting in `_config.yml` would give dead links."""


@dataclass(frozen=True)
class Addresses:
    """The site, with a final slash, and the repository on GitHub as "owner/name"."""

    site: str = ""
    repository: str = ""
    branch: str = "main"

    def binder(self, path: str) -> str:
        """Return the address that opens a notebook, given its path in `_build`."""
        start = f"https://mybinder.org/v2/gh/{self.repository}/{self.branch}"
        return self.repository and f"{start}?urlpath=lab/tree/_build/{path}"

    def colab(self, path: str) -> str:
        """Return the same for Colab, which opens only files that are committed."""
        start = f"https://colab.research.google.com/github/{self.repository}"
        return self.repository and f"{start}/blob/{NOTEBOOKS_BRANCH}/{path}"

    @property
    def package(self) -> str:
        """The folder that holds the package's wheel, with a final slash."""
        if self.site:
            return f"{self.site}package/"
        start = f"https://raw.githubusercontent.com/{self.repository}"
        return self.repository and f"{start}/{NOTEBOOKS_BRANCH}/package/"


def read(root: Path) -> Addresses:
    """Return the addresses of the book in `root`."""
    config = yaml.safe_load((root / "_config.yml").read_text("utf-8"))
    source = config.get("repository") or {}
    site = str((config.get("html") or {}).get("baseurl") or "").rstrip("/")
    if site and not re.fullmatch(r"https?://[^\s\"'\\?#]+", site):
        raise AddressError(f"html.baseurl must be an http(s) address, not {site}")
    name = repository(source.get("url") or "", root)
    return Addresses(site and f"{site}/", name, source.get("branch") or "main")


def repository(setting: str, root: Path) -> str:
    """Return "owner/name" on GitHub from `setting` or else the git remote, or ""."""
    address = setting
    if not setting and shutil.which("git") and (root / ".git").exists():
        command = ["git", "-C", str(root), "config", "--get", "remote.origin.url"]
        address = subprocess.run(command, capture_output=True, text=True).stdout
    found = _GITHUB.fullmatch(address.strip())
    if setting and not found:
        raise AddressError(f"repository.url must be a GitHub repository, not {setting}")
    return found[1] if found else ""
