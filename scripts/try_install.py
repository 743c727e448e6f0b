"""Installs piscivore into a fresh environment, and uses it outside the checkout.

It runs the main example, or with --all every example, and starts the app. All that happens in a
folder whose name has spaces and accents. `git` installs the last commit from the checkout's URL.
"""

import argparse
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def check_contents(wheel: Path) -> None:
    """The main example reads few of the data files, so look for each of them."""
    source = ROOT / "src"
    files = (each for each in (source / "piscivore").rglob("*") if each.is_file())
    names = {
        each.relative_to(source).as_posix() for each in files if "__pycache__" not in each.parts
    }
    with zipfile.ZipFile(wheel) as archive:
        if missing := sorted(names - set(archive.namelist())):
            raise SystemExit(f"The wheel lacks {', '.join(missing)}.")


def installed(source: str, folder: Path) -> Path:
    """The new environment's `piscivore` command."""
    subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = [programs / "python", "-m", "pip", "--quiet"]
    target: str | Path = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        (target,) = folder.glob("*.whl")
        check_contents(target)
    subprocess.run([*pip, "install", target], check=True, env=ENVIRONMENT)
    return programs / "piscivore"


def run_example(program: Path, name: str, folder: Path) -> None:
    for arguments in (("new", name, name), ("run", name)):
        command = [program, *arguments]
        subprocess.run(command, cwd=folder, env=ENVIRONMENT, check=True, stdout=subprocess.DEVNULL)
    if not (folder / f"{name}-results" / "report.html").is_file():
        raise SystemExit(f"{name} wrote no report.")
    print(f"Ran {name}", flush=True)


def start_app(program: Path, folder: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    command = [program, "serve", "--no-browser", "--port", str(port)]
    with subprocess.Popen(command, cwd=folder, env=ENVIRONMENT) as server:
        try:
            for _ in range(240):
                time.sleep(0.5)
                try:
                    page = direct.open(f"http://127.0.0.1:{port}/").read()
                except OSError:
                    continue
                if b"piscivore" in page:
                    return print("Started the app")
            raise SystemExit("The app did not answer.")
        finally:
            server.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", choices=["wheel", "git"])
    parser.add_argument("--all", action="store_true")
    options = parser.parse_args()
    every = sorted(each.parent.name for each in ROOT.glob("src/piscivore/examples/*/study.toml"))
    with tempfile.TemporaryDirectory(prefix="Lac Mégantic, été ") as name:
        program = installed(options.source, Path(name))
        for example in every if options.all else ["huron-forage"]:
            run_example(program, example, Path(name))
        start_app(program, Path(name))


if __name__ == "__main__":
    main()
