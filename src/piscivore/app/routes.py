"""The app's addresses. A page asks for a tab, and then sends it actions and gets back its HTML."""

import json
import logging
import secrets
import shutil
import time
from collections import OrderedDict
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import asdict, replace
from pathlib import Path
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from piscivore.app import opening, uploads, views
from piscivore.app.actions import ACTIONS, replace_table
from piscivore.app.draft import StudyDraft, new_folder
from piscivore.app.inputs import chosen_input
from piscivore.app.sheets import Sheet, sheet_of
from piscivore.app.tab import Tab
from piscivore.errors import InputError, Place, Problem
from piscivore.report import page as report
from piscivore.report.workbook import write_workbook
from piscivore.study.result import StudyResult

MOST_TABS = 40
_WAIT = 0.5  # [s] for a job to end, before its progress is sent


class Tabs:
    def __init__(self, home: Path, scratch: Path, first: StudyDraft | None) -> None:
        self.home, self.scratch, self.first = home, scratch, first
        self.by_key: OrderedDict[str, Tab] = OrderedDict()

    def of(self, request: Request) -> Tab:
        if (key := request.path_params["tab"]) not in self.by_key:
            raise HTTPException(410, "This tab is no longer known. Reload the page.")
        self.by_key.move_to_end(key)
        if session := self.by_key[key].open_session:
            session.worker.left_at = None
        return self.by_key[key]

    async def new(self, request: Request) -> Response:
        """A page that was reloaded gets its tab back."""
        if (key := request.query_params.get("resume", "")) not in self.by_key:
            key, tab = secrets.token_urlsafe(16), Tab(self.home, self.scratch)
            if self.first:
                tab.open(await run_in_threadpool(self.first.reopen))
            if len(self.by_key) >= MOST_TABS:
                spare = min(self.by_key, key=lambda each: self.by_key[each].has_unsaved_work)
                self.by_key.pop(spare).close()
            self.by_key[key] = tab
        return JSONResponse({"tab": key})

    async def leave(self, request: Request) -> Response:
        if session := self.of(request).open_session:
            session.worker.left_at = time.monotonic()
        return Response(status_code=204)

    def look(self, request: Request) -> Response:
        return _respond(self.of(request), None)

    async def act(self, request: Request) -> Response:
        tab = self.of(request)
        if (action := ACTIONS.get(request.path_params["action"])) is None:
            raise HTTPException(404)
        async with self._received(request) as file:
            return await run_in_threadpool(
                _respond,
                tab,
                lambda: action(tab, json.loads(_require_body(file, "The form").read_bytes())),
            )

    async def take_file(self, request: Request) -> Response:
        tab, name = self.of(request), request.query_params.get("name", "upload")
        take = replace_table if request.path_params["use"] == "table" else opening.add_to_upload
        async with self._received(request) as file:
            return await run_in_threadpool(
                _respond, tab, lambda: take(tab, name, _require_body(file, name))
            )

    def sheet(self, request: Request) -> Response:
        tab = self.of(request)
        with tab.lock:
            try:
                given = chosen_input(tab.session)
                sheet = sheet_of(tab.session, given) if given else Sheet([], whole=False)
            except InputError as error:
                sheet = Sheet([], whole=False, note=str(error))
        return JSONResponse(asdict(replace(sheet, like=None)))

    def download(self, request: Request) -> Response:
        session, name = self.of(request).open_session, request.path_params["name"]
        if session is None or (shown := session.worker.job.shown) is None:
            raise HTTPException(409, "There are no results yet.")
        if name == "report.html":
            content = _report_page(shown.result)
        elif name == "results.xlsx":
            write_workbook(shown.result, path := new_folder(self.scratch) / name)
            content = path.read_bytes()
            shutil.rmtree(path.parent)
        else:
            raise HTTPException(404)
        saved_as = f"attachment; filename*=utf-8''{quote(f'{session.draft.name}-{name}')}"
        return Response(content, 200, {"Content-Disposition": saved_as}, "application/octet-stream")

    @asynccontextmanager
    async def _received(self, request: Request) -> AsyncIterator[Path | None]:
        """A request's body in a file, or None if it is too large. No more of it is stored."""
        path, size = new_folder(self.scratch) / "body", 0
        try:
            with path.open("wb") as file:
                async for block in request.stream():
                    if (size := size + len(block)) <= uploads.MOST_BYTES:
                        file.write(block)
            yield path if size <= uploads.MOST_BYTES else None
        finally:
            shutil.rmtree(path.parent)


def _report_page(result: StudyResult) -> bytes:
    try:
        return report.page_of(result, in_folder=False).encode(errors="replace")
    except Exception as error:
        logging.getLogger(__name__).exception("The report could not be made.")
        raise HTTPException(500, f"piscivore could not make the report ({error!r}).") from error


def _require_body(file: Path | None, name: str) -> Path:
    if file is None:
        raise uploads.too_large(name)
    return file


def _respond(tab: Tab, work: Callable[[], None] | None) -> Response:
    with tab.lock:
        if work:
            tab.problems = ()
            if tab.open_session:
                tab.open_session.notice = ""
            try:
                work()
            except InputError as error:
                tab.problems = error.problems
            except Exception as error:
                logging.getLogger(__name__).exception("An action failed.")
                tab.problems = (Problem(Place("piscivore"), f"could not do that ({error!r})."),)
        started = tab.open_session is not None and tab.open_session.refresh()
    # Wait briefly, so that a quick run needs one response and does not compete with rendering.
    if session := tab.open_session:
        session.worker.job.ended.wait(_WAIT if started or work is None else 0)
    with tab.lock:
        return Response(json.dumps(views.page_of(tab)), media_type="application/json")


def application(home: Path, scratch: Path, first: StudyDraft | None = None) -> Starlette:
    tabs = Tabs(home, scratch, first)
    files = {
        "/": views.HERE / "static" / "index.html",
        "/plotly.js": report.plotly_path(),
        "/report.css": Path(report.__file__).with_name("page.css"),
    }
    return Starlette(
        routes=[
            *(Route(url, lambda _, path=path: FileResponse(path)) for url, path in files.items()),
            Route("/tabs", tabs.new, methods=["POST"]),
            Route("/tabs/{tab}", tabs.look),
            Route("/tabs/{tab}/leave", tabs.leave, methods=["POST"]),
            Route("/tabs/{tab}/sheet", tabs.sheet),
            Route("/tabs/{tab}/do/{action}", tabs.act, methods=["POST"]),
            Route("/tabs/{tab}/files/{use}", tabs.take_file, methods=["POST"]),
            Route("/tabs/{tab}/downloads/{name}", tabs.download),
            Mount("/static", StaticFiles(directory=views.HERE / "static")),
            Mount("/pictures", StaticFiles(directory=views.HERE / "pictures")),
        ]
    )
