"""Draws the gallery's picture of each example, and the manual's screenshot of the app.

python scripts/app_pictures.py [EXAMPLE ... | screenshot]; with no names, all. Needs chromium.
"""

import base64
import shutil
import sys
import tempfile
import threading
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import sync_playwright

from piscivore.analyses.interface import Chart
from piscivore.app.server import open_listener, server_for
from piscivore.app.views import HERE
from piscivore.examples import example_folders
from piscivore.models.interface import Context
from piscivore.numerics.pool import available_cores
from piscivore.report.figures import figure_of
from piscivore.report.page import plotly_path
from piscivore.study.result import open_study, run_study

SCREENSHOT = Path(__file__).parents[1] / "docs" / "app.png"
SETTLED = "body[data-state=ready]"
MOST_BARS = 9
KINDS = {"huron-web-1981": "web"}  # where the first figure says little at this size


def draw_example(browser, name):
    """The first panel of the report's first figure."""
    study = open_study(name, {})
    summary = run_study(study, Context(available_cores(), study.config.seed), {}).summary
    charts = [each for each in (summary.figure, *summary.details) if isinstance(each, Chart)]
    chart = next((each for each in charts if each.kind == KINDS.get(name)), charts[0])
    if "bars" in chart.kind:
        kept = chart.data["x"].isin(chart.data["x"].unique()[:MOST_BARS])
        chart = replace(chart, data=chart.data[kept])
    _, plot = figure_of(chart).panels[0]
    plot["layout"].pop("height")
    page = browser.new_page()
    page.add_script_tag(path=plotly_path())
    size = {"format": "webp", "width": 560, "height": 300}
    url = page.evaluate("([plot, size]) => Plotly.toImage(plot, size)", [plot, size])
    (HERE / "pictures" / f"{name}.webp").write_bytes(base64.b64decode(url.partition(",")[2]))
    page.close()


def take_screenshot(browser):
    with tempfile.TemporaryDirectory() as folder, open_listener(0) as listener:
        server = server_for(listener, Path(folder), Path(folder))
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(120_000)
        page.goto(f"http://127.0.0.1:{listener.getsockname()[1]}/")
        page.click("#example-huron-forage")
        page.get_by_role("radio", name="lamprey reduction").check()
        page.wait_for_selector(SETTLED)
        page.get_by_role("slider", name="Lake trout stocked").fill("2")
        page.wait_for_selector(SETTLED)
        page.click("#rename summary")
        page.fill("#scenario-name", "more lake trout")
        page.click("#question")
        page.wait_for_selector(SETTLED)
        page.screenshot(path=SCREENSHOT)
        server.should_exit = True
        thread.join()


with sync_playwright() as playwright:
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    chromium = playwright.chromium.launch(executable_path=program)
    for wanted in sys.argv[1:] or [*example_folders(), "screenshot"]:
        print(wanted, flush=True)
        if wanted == "screenshot":
            take_screenshot(chromium)
        else:
            draw_example(chromium, wanted)
