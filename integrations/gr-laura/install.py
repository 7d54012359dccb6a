"""Installs the blocks for this user. Run it with the Python that has GNU Radio, and again after an update."""

import shutil
import site
import sys
import sysconfig
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main() -> None:
    """Copies the package to where this Python finds it, and the descriptions to where the Companion does."""
    try:
        from gnuradio.grc.core.Config import Config
    except ImportError:
        sys.exit(f"{sys.executable} has no GNU Radio. Run this with the Python that has, such as /usr/bin/python3.")
    packages = site.getusersitepackages() if site.ENABLE_USER_SITE else sysconfig.get_path("purelib")
    for source, folder in ((HERE / "python/gr_laura", packages), (HERE / "grc", Config.hier_block_lib_dir)):
        target = Path(folder, "gr_laura")
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__"))
        print(f"Installed {target}")
    print("The Companion lists the blocks under LAURA. To uninstall them, delete these two folders.")


if __name__ == "__main__":
    main()
