"""Reports in a real browser, and users' text in every kind of output."""

import csv

import openpyxl
import pytest

import piscivore
from piscivore.examples import example_folders

from reservoir import DEMAND, demand
from support import command

AWKWARD = ["=1+1", "<img src=x onerror=alert(1)></script><b>&amp;{{7*7}}[red]", "@a\x1b[2Jb_x0041_"]


@pytest.fixture(scope="module")
def window(browser):
    """A blank page keeps it open, as a new window for each report would cost a second."""
    with browser.new_context() as context:
        context.new_page()
        yield context


def opened(window, report, width=1200):
    """The page once its figures are drawn, and whatever went wrong or was fetched on the way."""
    page, trouble = window.new_page(), []
    page.set_viewport_size({"width": width, "height": 800})
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: trouble.append(dialog.message) or dialog.dismiss())
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on(
        "request", lambda request: request.url == report.as_uri() or trouble.append(request.url)
    )
    page.goto(report.as_uri())
    page.wait_for_selector("body[data-drawn]", timeout=120_000)
    return page, trouble


@pytest.mark.slow
@pytest.mark.shares_runs
@pytest.mark.parametrize("name", example_folders())
def test_each_example_draws_offline_and_fits_a_phone(window, tmp_path, name):
    result = piscivore.run(name)
    result.save(tmp_path / "out")
    page, trouble = opened(window, tmp_path / "out" / "report.html", 375)
    assert trouble == []
    assert page.inner_text(".answer") == result.answer
    assert page.locator(".plot").count() == page.locator(".plot:has(.main-svg)").count() > 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.close()


@pytest.fixture
def awkward(tmp_path):
    tables = dict(DEMAND)
    for usual, name in zip(("blue catfish", "angling", "shad"), AWKWARD, strict=True):
        tables = {key: text.replace(usual, name) for key, text in tables.items()}
    return demand(
        tmp_path / "study", f"[scenarios.'{AWKWARD[1]}']", f"title = '{AWKWARD[1]}'", **tables
    )


@pytest.mark.slow
def test_text_stays_text_in_the_page_and_its_figures(window, awkward, tmp_path):
    piscivore.run(awkward).save(tmp_path / "out")
    page, trouble = opened(window, tmp_path / "out" / "report.html")
    assert trouble == []
    assert page.inner_text("h1") == AWKWARD[1]
    assert page.locator("main img").count() == 0
    assert any(
        text.startswith("<img src=x") for text in page.locator(".ytick text").all_text_contents()
    )
    page.close()


def test_text_stays_text_in_spreadsheets_and_the_terminal(awkward, tmp_path, capsys):
    ran = command(capsys, "run", awkward, "--out", tmp_path / "out")
    shown = ran.out + ran.err + command(capsys, "check", awkward).out
    assert "[red]" in shown
    assert "\x1b" not in shown
    cells = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "out" / "results.xlsx")
        for row in sheet
        for cell in row
    ]
    assert {cell.data_type for cell in cells} <= {"s", "n", "inlineStr"}
    assert set(AWKWARD[:2]) <= {cell.value for cell in cells}
    with (tmp_path / "out" / "consumption.csv").open(newline="") as file:
        texts = {cell for row in csv.reader(file) for cell in row}
    assert {f"'{AWKWARD[0]}", f"'{AWKWARD[2]}"} <= texts
    assert not any(text.startswith(("=", "@")) for text in texts)
