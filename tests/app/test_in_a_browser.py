"""What a manager does, in real Chromium."""

import csv
import io
import threading
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import piscivore
from piscivore.analyses import demand as demand_analysis
from piscivore.app.views import HERE
from piscivore.examples import example_folders
from piscivore.study.uncertainty.job import Job

from formats.ewe.test_files import pond
from formats.test_fb4_quirks import design
from reservoir import DEMAND, demand
from served import Visit
from spreadsheets import workbook
from support import command

pytestmark = pytest.mark.slow

LEVER = """
    [[levers]]
    label = "Bass stocked"
    table = "stocking"
    column = "number"
    where = { year = { from = 2031 } }
    choose = ["population", "year"]
    times = { between = [0, 2], step = 0.1 }
"""
UNCERTAIN = """
    [[uncertainty]]
    table = "stocking"
    column = "number"
    times = { lognormal = { cv = 0.2 } }

    [[uncertainty]]
    table = "recruits"
    column = "number"
    times = { lognormal = { cv = 0.3 } }
"""


def attached(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def drawn(page, figure=0):
    """The x and y of each trace that plotly has on the screen."""
    plot = page.locator(".plot").nth(figure)
    return plot.evaluate("plot => plot.data.map(({ name, x, y }) => ({ name, x, y }))")


def to_table(visit, name):
    visit.click("#page-inputs")
    return visit.click(f"[id='input-study.toml/{name}/0']")


def test_halving_chinook_gives_the_command_lines_number_and_survives_saving(visit, capsys):
    halved = 'where = { population = "chinook", year = { from = 2002 } }, times = 0.5'
    change = f'scenarios.my_scenario.changes=[{{table = "stocking", column = "number", {halved}}}]'
    said = command(capsys, "run", "huron-forage", "--set", change, "--out", "direct").out
    visit.click("#example-huron-forage")
    page = visit.slide("Chinook stocked", 0.5)
    assert visit.answer in " ".join(said.split())
    assert "(−25.6%) with my scenario" in visit.answer
    with Path("direct/annual.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["scenario"] == "my_scenario"]
    last = sum(float(row["consumption_kg"]) for row in rows if row["year"] == "2020")
    assert drawn(page)[-1]["y"][-1] == pytest.approx(last / 1e6, rel=1e-5)  # six digits are drawn
    assert page.inner_text("#state") == "Unsaved changes"

    answer = visit.answer
    visit.save("mine")
    assert page.inner_text("#state") == "Saved"
    command(capsys, "run", "mine", "--out", "saved")
    for table in ("consumption.csv", "annual.csv"):
        assert Path("saved", table).read_bytes() == Path("direct", table).read_bytes()

    later = Visit(page.context, visit.address.split(":")[2][:-1])
    page.close()
    later.click("#own >> text=mine/study.toml")
    later.page.get_by_role("radio", name="my scenario").check()
    assert later.answer == answer
    assert later.page.get_by_role("slider", name="Chinook stocked").input_value() == "0.5"
    assert later.trouble == []


@pytest.mark.parametrize("name", example_folders())
@pytest.mark.shares_runs
def test_an_example_runs_to_its_first_figure(visit, name):
    page = visit.click(f"#example-{name}")
    assert visit.answer == piscivore.run(name).answer
    page.locator(".plot").first.scroll_into_view_if_needed()
    page.wait_for_selector(".plot .main-svg")
    assert visit.click("#show-details").locator("#details, #no-details").count() == 1


def test_every_example_has_a_picture_and_opens(visit, monkeypatch):
    assert {path.stem for path in (HERE / "pictures").iterdir()} == set(example_folders())
    page = visit.page
    page.wait_for_function("() => [...document.images].every(each => each.naturalWidth)")
    assert page.locator(".gallery img").count() == len(example_folders())
    # The test above runs them.
    monkeypatch.setattr("piscivore.app.work.Worker.start", lambda *_: None)
    for name in example_folders():
        visit.click(f"#example-{name}")
        assert page.locator("#subject option").count() > 1
        visit.click("#page-inputs")
        assert page.locator("#columns dt").count() > 0
        visit.click("#home")


def test_a_bad_table_is_explained_at_its_cell_and_can_be_mended_there(visit, tmp_path):
    visit.open(demand(tmp_path))
    page = to_table(visit, "stocking")
    bad = b"population,year,number\nstriped bass,2030,10000\nstriped bass,2031+,lots\n"
    visit.upload(attached("plan.csv", bad), "#replace", "#errors")
    assert 'row 3, column number: is "lots", expected a number' in page.inner_text("#errors")
    assert page.locator("[aria-invalid=true]").get_attribute("id") == "cell-3-3"
    assert "lots" in page.inner_text("#cell-message")

    page.fill("#cell-3-3", "5000")
    visit.click("#apply")
    assert page.locator("#errors, [aria-invalid]").count() == 0
    visit.click("#page-results")
    mended = demand(tmp_path / "mended", stocking=bad.decode().replace("lots", "5000"))
    eaten = piscivore.run(mended).tables["annual"].groupby("year")["consumption_kg"].sum()
    assert drawn(page)[-1]["y"] == pytest.approx((eaten / 1000).tolist(), rel=1e-5)


def test_a_range_is_pasted_from_a_spreadsheet(visit, tmp_path):
    visit.open(demand(tmp_path))
    page = to_table(visit, "stocking")
    page.evaluate(
        "text => navigator.clipboard.writeText(text)",
        'striped bass\t2030\t10000\r\n"striped bass"\t2031+\t20000\r\n',
    )
    page.focus("#cell-2-1")
    page.keyboard.press("Control+V")
    page.keyboard.press("ArrowDown")
    assert page.evaluate("document.activeElement.id") == "cell-3-1"
    page.keyboard.press("Control+Enter")
    visit.save("study.toml")
    (new,) = (tmp_path / "edited").iterdir()
    rows = ["population,year,number", "striped bass,2030,10000", "striped bass,2031+,20000"]
    assert new.read_text().splitlines() == rows
    assert (tmp_path / "stocking.csv").read_text() == DEMAND["stocking"]
    visit.click("#page-results")
    assert visit.answer == piscivore.run(tmp_path).answer


def test_an_fb4_folder_runs_and_takes_a_change(visit, tmp_path):
    file = design(tmp_path / "fb4")
    page = visit.upload(tmp_path / "fb4", "#upload-folder")
    assert visit.answer == piscivore.run(file).answer
    visit.choose("#subject", value="temperature/temperature_c")
    page.select_option("#any-effect", "plus")
    visit.enter("#any-value", "3")
    visit.save("warmer")
    runs = piscivore.run("warmer").tables["runs"].set_index("scenario")["consumption_g"]
    warm = design(tmp_path / "warm", t="day,temperature\n1,18\n365,18\n")
    assert runs["my_scenario"] == pytest.approx(
        piscivore.run(warm).tables["runs"]["consumption_g"][0]
    )
    assert visit.answer == piscivore.run("warmer").answer


def test_an_ewe_file_runs_and_takes_a_change_in_effort(visit, tmp_path):
    scenarios = ("ScenarioID,ScenarioName,TotalTime", "1,Plain,5", "2,Long,9")
    file = pond(tmp_path, EcosimScenario=scenarios)
    visit.upload(file)
    assert visit.answer == piscivore.run(file).answer
    visit.choose("#ewe-scenario", label="Long")
    assert "over 9 years" in visit.answer
    visit.slide("Effort: Nets", 2)
    change = [{"setting": "effort.Nets", "to": 2}]
    expected = piscivore.run(file, {"ewe.scenario": 2, "scenarios.my_scenario.changes": change})
    assert visit.answer == expected.answer


def test_a_workbook_asks_for_its_settings_and_then_runs(visit, tmp_path):
    folder = demand(tmp_path)
    sheets = {
        name.title().replace("_", " "): csv.reader(
            io.StringIO((folder / f"{name}.csv").read_text())
        )
        for name in DEMAND
    }
    page = visit.upload(attached("lake.xlsx", workbook(sheets, "xlsx")))
    assert "years: is missing" in page.inner_text("#errors")
    visit.enter("#setting-years", "[2030, 2034]")
    visit.click("#page-results")
    assert visit.answer == piscivore.run(folder).answer


def test_two_tabs_share_no_edits_and_a_reload_keeps_them(visit, port, tmp_path):
    visit.open(demand(tmp_path, LEVER))
    plain = visit.answer
    page = visit.slide("Bass stocked", 2)
    changed = visit.answer
    # A tab that another one opens starts with a copy of its storage, as a duplicate does.
    with page.context.expect_page() as opening:
        page.evaluate("open('/')")
    opening.value.wait_for_selector("#gallery")
    other = Visit(page.context, port)
    other.open(tmp_path)
    assert other.answer == plain != changed
    other.slide("Bass stocked", 0)
    page.reload()
    assert visit.answer == changed != other.answer
    assert page.inner_text("#state") == "Unsaved changes"

    other.save("study.toml")
    visit.save("study.toml")
    assert "changed in another tab" in page.inner_text("#refused")
    assert piscivore.run(tmp_path).answer == other.answer
    visit.click("#home")
    visit.click("#example-reservoir-diet")
    assert "confirm" in visit.asked


def test_names_with_markup_stay_text(visit, tmp_path):
    name = "<img src=x onerror=alert(1)></script><b>&amp;'{{7*7}}"
    tables = {key: text.replace("striped bass", name) for key, text in DEMAND.items()}
    keys = f'title = "{name}"\nnotes = "{name}"'
    visit.open(demand(tmp_path, LEVER.replace("Bass stocked", name), keys, **tables))
    page = visit.choose("#lever-0-population", label=name)
    visit.slide(name, 0.5)
    visit.click("#rename summary")
    visit.enter("#scenario-name", name)
    visit.choose("#filter-predator", label=name)
    visit.click("#show-details")
    assert name in visit.answer
    assert name in page.inner_text("#changes")
    assert name in page.inner_text(".legend")
    assert name in page.inner_text("#details")
    assert page.inner_text("h1") == name
    assert page.locator("img").count() == 0
    to_table(visit, "stocking")
    assert page.input_value("#cell-2-1") == name
    page.fill("#cell-2-3", name)
    visit.click("#apply")
    assert name in page.inner_text("#errors")
    assert page.locator("img").count() == 0
    assert visit.asked == []


def test_the_keyboard_is_enough_to_change_and_undo(visit, tmp_path):
    page = visit.open(demand(tmp_path, LEVER))
    plain = visit.answer
    page.focus("#home")
    for _ in range(20):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.type") == "range":
            break
    for _ in range(5):
        page.keyboard.press("ArrowLeft")
    assert "number × 0.5" in visit.settled().inner_text("#changes")
    assert page.evaluate("document.activeElement.id") == "lever-0-amount"
    page.focus("#scenario-1")
    for key, name in (("ArrowUp", "baseline"), ("ArrowDown", "my scenario")):
        page.keyboard.press(key)
        assert visit.settled().inner_text(".chosen").strip() == name
    page.keyboard.press("Control+z")
    assert visit.answer == plain
    assert page.input_value("#lever-0-amount") == "1"
    assert page.inner_text("#state") == "Saved"


def test_filters_narrow_the_figures(visit, tmp_path):
    assert visit.open(demand(tmp_path)).locator("#details").count() == 0
    page = visit.click("#show-details")
    assert page.get_attribute("#show-details", "aria-expanded") == "true"
    visit.choose("#filter-predator", label="blue catfish")
    visit.choose("#filter-prey", label="crayfish")
    page = visit.choose("#filter-first", label="2032")
    table = piscivore.run(tmp_path).tables["consumption"]
    rows = table.query("population == 'blue catfish' and prey == 'crayfish' and year >= 2032")
    (line,) = drawn(page)
    assert line["x"] == [2032, 2033, 2034]
    assert "Crayfish eaten (tonnes a year)" in page.locator(".plot").first.text_content()
    tonnes = rows.groupby("year")["consumption_kg"].sum() / 1000
    assert line["y"] == pytest.approx(tonnes.tolist(), rel=1e-5)
    who = page.locator(".item", has_text="Who eats it")
    assert who.locator(".legend li").all_inner_texts() == ["blue catfish"]
    assert "not split by prey" in who.inner_text()
    assert visit.click("#show-details").locator("#details").count() == 0


def test_long_work_shows_progress_and_can_be_cancelled(visit, tmp_path, monkeypatch):
    real, ended, rest = demand_analysis.ANALYSIS, threading.Event(), threading.Event()

    def endless(plan, context):
        try:
            while not rest.wait(0.05):
                context.progress("Counting", 3, 10)
        finally:
            ended.set()
        return batching.run(plan, context)

    batching = real.model.batching
    slowed = replace(real, model=replace(real.model, batching=replace(batching, run=endless)))
    monkeypatch.setattr(demand_analysis, "ANALYSIS", slowed)
    page = visit.page
    page.fill("#path", str(demand(tmp_path)))
    page.press("#path", "Enter")
    page.wait_for_selector("text=Counting: 3 of 10")
    visit.click("#cancel")
    assert ended.wait(60)
    rest.set()
    visit.click("#stopped button")
    assert visit.answer == piscivore.run(tmp_path).answer


def test_bands_come_on_request_and_their_draws_can_be_cancelled(visit, tmp_path, monkeypatch):
    held, real = threading.Event(), Job.__call__

    def batch(job, draws):
        assert not draws.start or held.wait(240)
        return real(job, draws)

    monkeypatch.setattr(Job, "__call__", batch)
    monkeypatch.setattr("piscivore.app.work.available_cores", lambda: 1)
    monkeypatch.setattr("piscivore.app.tab.DRAWS", (32, 48))
    # Else it would go on from the draws that an earlier test run cancelled.
    cache = "piscivore.study.uncertainty.store.user_cache_dir"
    monkeypatch.setattr(cache, lambda *_, **__: tmp_path / "cache")
    page = visit.open(demand(tmp_path, LEVER + UNCERTAIN))
    page.check("#bands")
    page.wait_for_selector("text=Draws: 2 of 32")
    visit.click("#cancel")
    assert not page.is_checked("#bands")
    # The batch that was under way still is, and the controls do not wait for it.
    visit.slide("Bass stocked", 0.5)
    assert "with my scenario" in visit.answer
    assert len(drawn(page)) == 2

    held.set()
    visit.click("#bands")
    visit.save("study.toml")
    assert visit.answer == piscivore.run(tmp_path, draws=32, workers=1).answer
    assert "In 90% of 32 draws" in visit.answer
    assert page.locator(".plot").first.evaluate("it => it.data.filter(t => t.fill).length") == 2
    visit.click("#bands")
    assert visit.answer == piscivore.run(tmp_path).answer


def test_the_report_the_workbook_and_a_figure_download(visit, tmp_path):
    visit.open(demand(tmp_path / "lake", LEVER))
    page, files = visit.slide("Bass stocked", 0.5), {}
    visit.click("#download summary")
    for selector in ("#get-report", "#get-workbook", "[data-picture] >> nth=0"):
        with page.expect_download() as download:
            page.click(selector)
        files[download.value.suggested_filename] = download.value.path().read_bytes()
        if selector == "#get-workbook":
            page.keyboard.press("Escape")
    assert visit.answer in files["lake-report.html"].decode()
    book = openpyxl.load_workbook(io.BytesIO(files["lake-results.xlsx"]))
    assert {row[0].value for row in book["annual"]} == {"scenario", "baseline", "my_scenario"}
    assert files["prey-eaten-each-year.png"].startswith(b"\x89PNG")
    assert len(files["prey-eaten-each-year.png"]) > 20_000


def test_the_lever_and_its_figure_fit_a_tablet_and_a_projector(visit, tmp_path):
    page = visit.open(demand(tmp_path, LEVER))
    for width, height in ((768, 1024), (1024, 768), (1920, 1080)):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function(
            "() => { const it = document.querySelector('.plot'); "
            "return it.layout.width === it.clientWidth; }"
        )
        for selector in ("#lever-0-amount", ".plot >> nth=0", "#save summary"):
            box = page.locator(selector).bounding_box()
            assert box["x"] + box["width"] <= width
            assert box["y"] + box["height"] <= height
        assert page.evaluate("document.documentElement.scrollWidth") <= width
