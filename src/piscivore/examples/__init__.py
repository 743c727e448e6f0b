"""The bundled studies, one folder each."""

import tomllib
from pathlib import Path

__all__: list[str] = []


def example_folders() -> dict[str, Path]:
    found = sorted(Path(__file__).parent.glob("*/study.toml"))
    return {path.parent.name: path.parent for path in found}


def example_keys(name: str) -> dict[str, object]:
    return tomllib.loads((example_folders()[name] / "study.toml").read_text("utf-8"))
