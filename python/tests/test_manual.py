import doctest
import re
import runpy
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def beside_the_configs(configs, tmp_path, monkeypatch):
    (tmp_path / "configs").symlink_to(configs)
    monkeypatch.chdir(tmp_path)


def test_the_python_page_prints_what_it_shows(configs):
    failed, attempted = doctest.testfile(str(configs.parent / "docs/python.md"), False, encoding="utf-8")
    assert attempted > 20 and not failed


def test_the_lines_of_the_readme_run(configs):
    lines = re.search(r"```python\n(.*?)```", (configs.parent / "README.md").read_text("utf-8"), re.DOTALL)[1]
    Path("readme.py").write_text(lines)
    names = runpy.run_path("readme.py")
    assert names["backup"].status == "optimal" and names["backup"].verify()
