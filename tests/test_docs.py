"""The docs' `sh` and `python` blocks run as they stand, and their links lead somewhere."""

import json
import os
import re
import subprocess
import sys

import pytest

from tests.service.helpers import ROOT
from tools.processes import SCRIPTS, clean_environment, serving

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
INTERPRETERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"]}


def blocks(page, *languages):
    return [block for block in BLOCK.findall(PAGES[page].read_text()) if block[0] in languages]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a block against a server, and returns what it printed."""
    folder = tmp_path_factory.mktemp("docs")
    path = f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"
    env = clean_environment({"PATH": path, "LAURA_API_KEY": "", "no_proxy": "127.0.0.1"})
    with serving(folder) as server:

        def run(language, code):
            code = code.replace("localhost:8000", f"127.0.0.1:{server.port}").replace("curl -s", "curl -s --fail")
            return subprocess.check_output([*INTERPRETERS[language], code], cwd=folder, env=env, text=True)

        yield run


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, *INTERPRETERS)])
def test_the_examples_run(run, page):
    printed = [run(*block) for block in blocks(page, *INTERPRETERS)]
    assert any(printed) and not any('"detail"' in text for text in printed)


def test_the_readme_shows_the_answer_that_its_curl_line_gets(run):
    [call], [(_, shown)] = blocks("README.md", "sh"), blocks("README.md", "json")
    answer = json.loads(run(*call), parse_float=lambda text: round(float(text), 3))
    assert json.loads(shown).items() <= answer.items()


def test_the_walk_through_shows_the_gain_settings_that_it_gets(run):
    [(_, shown)] = blocks("testbed.md", "csv")
    assert run(*blocks("testbed.md", "sh")[0]) == shown


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page].read_text()):
        target = PAGES[page].parent / (file or page)
        assert target.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
