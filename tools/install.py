"""Installing the clone into this Python's environment: `python -m tools.install [EXTRA ...]`.

It needs nothing but pip, and works the same on Windows.
"""

import platform
import subprocess
import sys

# Without wheels these need a compiler or LLVM, and would fail only after a long build.
_WHEELS_ONLY = "llvmlite,numba,numpy,scipy"


def _pip(target: str, *options: str) -> bool:
    command = [sys.executable, "-m", "pip", "install", "--disable-pip-version-check", *options, "--editable", target]
    return subprocess.run(command).returncode == 0


def install(extras: list[str]) -> None:
    """Take the pinned versions where they all have wheels, and otherwise the newest allowed ones that do."""
    target = f".[{','.join(extras)}]" if extras else "."
    python = f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"
    print(f"Installing the pinned versions for {python}. This may take a few minutes.", flush=True)
    if _pip(target, "--constraint", "constraints.txt", "--only-binary", ":all:"):
        return
    print("\nThe pinned versions did not install. Trying the ranges in pyproject.toml instead.\n", flush=True)
    if not _pip(target, "--prefer-binary", "--only-binary", _WHEELS_ONLY):
        sys.exit(
            f"\nLAURA could not be installed for {python}; pip says why above. If the network works, this Python "
            "is older than 3.11, or too new for Numba. Delete .venv and name another: make serve PYTHON=python3.13"
        )
    print("\nInstalled within the ranges. These are not the versions that LAURA was tested with.")


if __name__ == "__main__":
    install(sys.argv[1:])
