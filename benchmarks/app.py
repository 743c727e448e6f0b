"""How soon the web app's figures follow each control of the Huron example. Needs chromium.

The clock runs in the browser, from the control's event to the frame that shows the new figure.
No position is used twice, so every move is worked out afresh.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from measuring import figure

MOVES = 5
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
def served():
    """The address and process id of the app, started as a user starts it."""
    serve = [sys.executable, "-m", "piscivore", "serve", "huron-forage", "--no-browser"]
    with (
        tempfile.TemporaryDirectory() as home,
        subprocess.Popen([*serve, "--port", "0"], cwd=home, stdout=subprocess.PIPE) as process,
    ):
        try:
            yield re.search(r"http://\S+", process.stdout.readline().decode())[0], process.pid
        finally:
            process.terminate()


def cpu_seconds(process, browser):
    """Of the server, and of the page's own thread. Needs Linux, which counts in hundredths."""
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    page = {it["name"]: it["value"] for it in browser.send("Performance.getMetrics")["metrics"]}
    return np.array([(int(fields[11]) + int(fields[12])) / 100, page["ThreadTime"]])


def moves(page, control):
    """A switch has only one new position."""
    for turn in range(1 if control.get_attribute("type") == "checkbox" else MOVES):
        yield control.evaluate(_MOVE, turn)
        page.wait_for_selector(READY)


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
