"""How soon the web app's figures follow each control of the Huron example. Needs chromium.

The clock runs in the browser, from the control's event to the frame that shows the new figure.
No position is used twice, so every move is worked out afresh. The server's CPU time is also taken
without a browser, here and in any other installation.
"""

import itertools
import json
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np
from playwright.sync_api import sync_playwright

from measuring import beside_other, figure

MOVES = 5
LEVERS = {"Chinook stocked": 0, "Water temperature": 8}  # by position on the page
READY = "body[data-state=ready]"
_MOVE = """async (control, turn) => {
  const frame = () => new Promise(requestAnimationFrame);
  const lines = () => JSON.stringify(document.querySelector(".plot").data.map(({ y }) => y));
  const before = lines(), start = performance.now();
  if (control.type === "checkbox") {
    control.checked = !control.checked;
  } else if (control.type === "range") {
    control.value = Number(control.max) - turn * Number(control.step);
  } else {
    control.selectedIndex = turn + 1;
  }
  control.dispatchEvent(new Event("input", { bubbles: true }));
  control.dispatchEvent(new Event("change", { bubbles: true }));
  while (lines() === before) {
    if (performance.now() - start > 60000) throw new Error("The figure did not change.");
    await frame();
  }
  await frame();
  return (performance.now() - start) / 1000;
}"""


@contextmanager
def served(python=sys.executable):
    """The address and process id of the app, started as a user starts it."""
    serve = [python, "-m", "piscivore", "serve", "huron-forage", "--no-browser"]
    with (
        tempfile.TemporaryDirectory() as home,
        subprocess.Popen([*serve, "--port", "0"], cwd=home, stdout=subprocess.PIPE) as process,
    ):
        try:
            yield re.search(r"http://\S+", process.stdout.readline().decode())[0], process.pid
        finally:
            process.terminate()


def server_seconds(process):
    """Its CPU time. Needs Linux, which counts in hundredths."""
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / 100


def cpu_seconds(process, browser):
    """Of the server, and of the page's own thread."""
    page = {it["name"]: it["value"] for it in browser.send("Performance.getMetrics")["metrics"]}
    return np.array([server_seconds(process), page["ThreadTime"]])


class Tab:
    """Sends the requests that the page would."""

    def __init__(self, address, process):
        self.address, self.process, self.turns = address, process, itertools.count(1)
        self.path = f"tabs/{self.ask('tabs', {})['tab']}"
        self.settle(self.ask(self.path))
        self.move(0, 0.5)

    def ask(self, path, form=None):
        body = None if form is None else json.dumps(form).encode()
        request = Request(self.address + path, body, {"Origin": self.address.rstrip("/")})
        with build_opener(ProxyHandler({})).open(request) as answer:
            return json.load(answer)

    def settle(self, page):
        while page["running"]:
            page = self.ask(self.path)
        if page["refused"] or 'id="errors"' in page["html"] or 'class="plot"' not in page["html"]:
            raise SystemExit("The app shows no new figure.")

    def move(self, lever, amount):
        form = {"lever": lever, "amount": str(amount), "field": "amount"}
        self.settle(self.ask(f"{self.path}/do/move_lever", form))

    def seconds_a_move(self, lever):
        before = server_seconds(self.process)
        for _ in range(MOVES):
            self.move(lever, 0.5 + next(self.turns) / 1000)
        return (server_seconds(self.process) - before) / MOVES


def server_rows():
    with ExitStack() as servers:
        tab = cache(lambda python: Tab(*servers.enter_context(served(python))))
        for name, lever in LEVERS.items():
            times = {}

            def seconds_under(python, lever=lever, times=times):
                times.setdefault(python, []).append(tab(python).seconds_a_move(lever))
                return times[python][-1]

            seconds, ratio = beside_other(seconds_under, rounds=4)
            other = "".join(f" ({min(each) * 1000:.0f} ms)" for each in [*times.values()][1:])
            figure(
                f"The server's CPU time for a move of {name}, with the details closed",
                f"{seconds * 1000:.0f} ms{ratio}{other}",
                "3 times as fast",
            )


def moves(page, control):
    """A switch has only one new position."""
    for turn in range(1 if control.get_attribute("type") == "checkbox" else MOVES):
        yield control.evaluate(_MOVE, turn)
        page.wait_for_selector(READY)


server_rows()
with served() as (address, server), sync_playwright() as playwright:
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    browser = playwright.chromium.launch(executable_path=program)
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(240_000)
    page.goto(address)
    page.wait_for_selector(".plot .main-svg")
    (tools := page.context.new_cdp_session(page)).send("Performance.enable")
    medians, slowest, before, count = [], 0.0, cpu_seconds(server, tools), 0
    for lever in page.locator("form.lever").all():
        times = list(moves(page, lever.locator("[name=amount]")))
        medians.append(np.median(times))
        slowest, count = max(slowest, *times), count + len(times)
    own, drawing = (cpu_seconds(server, tools) - before) / count
    figure(
        f"Moving each of Huron's {len(medians)} levers, with four scenarios on show",
        f"{min(medians):.2f} to {max(medians):.2f} s by lever; the slowest move {slowest:.2f} s",
        "0.5 s",
    )
    figure("CPU time of a move", f"{own:.2f} s in the server and {drawing:.2f} s in the page")
