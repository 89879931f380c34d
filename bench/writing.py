"""Configs and tables, as the families write them."""

import json
from pathlib import Path

from bench.arrays import Ints

Made = tuple[int, str]
"""The size that an instance came to, and its description."""


def write_config(folder: Path, problem: dict[str, object], domain: str | None = None) -> Path:
    lines = ["[problem]", *(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in problem.items())]
    if domain:
        lines += ["[domain]", f'plugin = "{domain}"'] + ['edges = "domain.csv"'] * (domain != "integer-lattice")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / "config.toml"


def write_table(path: Path, **columns: Ints) -> str:
    rows = map(",".join, zip(*(map(str, column.tolist()) for column in columns.values()), strict=True))
    path.write_text("\n".join([",".join(columns), *rows, ""]))
    return path.name
