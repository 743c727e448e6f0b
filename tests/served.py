"""The web app as tests drive it: on loopback in a real browser, or action by action."""

import io
import tempfile
import threading
import zipfile
from contextlib import contextmanager
from pathlib import Path

from piscivore.app import opening, views
from piscivore.app.actions import ACTIONS
from piscivore.app.server import open_listener, server_for
from piscivore.app.tab import Tab


@contextmanager
def serving(home, first=None, socket=None):
    """The port of a new app whose working folder is `home`. A given socket stays open after it."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        socket.dup() if socket else open_listener(0) as listener,
    ):
        server = server_for(listener, home, Path(scratch), first)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield listener.getsockname()[1]
        finally:
            server.should_exit = True
            thread.join()


class Visit:
    """A browser tab. `trouble` gathers console errors and requests to anywhere else."""

    def __init__(self, context, port):
        self.address, self.trouble, self.asked = f"http://127.0.0.1:{port}/", [], []
        self.page = page = context.new_page()
        page.set_default_timeout(240_000)
        own = (self.address, f"blob:{self.address}", "data:")
        page.on("pageerror", lambda error: self.trouble.append(error))
        page.on("console", lambda line: line.type == "error" and self.trouble.append(line.text))
        page.on("request", lambda it: it.url.startswith(own) or self.trouble.append(it.url))
        page.on("dialog", lambda dialog: self.asked.append(dialog.type) or dialog.accept())
        page.goto(self.address)
        self.settled()

    def settled(self):
        self.page.wait_for_selector("body[data-state=ready]:not(:has([aria-busy]))")
        return self.page

    def click(self, selector):
        self.page.click(selector)
        return self.settled()

    def slide(self, label, value):
        self.page.get_by_role("slider", name=label, exact=True).fill(str(value))
        return self.settled()

    def choose(self, selector, **option):
        self.page.select_option(selector, **option)
        return self.settled()

    def enter(self, selector, text):
        self.page.fill(selector, text)
        self.page.press(selector, "Enter")
        return self.settled()

    def upload(self, files, selector="#upload", until="#answer, #errors, #offered, .toast.fail li"):
        self.page.set_input_files(selector, files)
        self.page.wait_for_selector(until)
        return self.settled()

    def open(self, path):
        return self.enter("#path", str(path))

    def save(self, name):
        self.click("#save summary")
        return self.enter("#save-name", name)

    @property
    def answer(self):
        return self.settled().inner_text("#answer")


class Driver:
    """A tab without a browser. Each action waits for its results, and draws the page."""

    def __init__(self, home):
        (home / "scratch").mkdir(exist_ok=True)
        self.tab = Tab(home, home / "scratch")

    def __call__(self, action, **form):
        ACTIONS[action](self.tab, form)
        return self.settled()

    def settled(self):
        if self.tab.open_session:
            self.session.refresh()
            assert self.session.worker.job.ended.wait(240)
        self.html = views.page_of(self.tab)["html"]
        return self

    def upload(self, name, content):
        self("begin_upload")
        (file := self.tab.scratch / "received").write_bytes(content)
        opening.add_to_upload(self.tab, name, file)
        return self("open_upload")

    @property
    def session(self):
        return self.tab.session

    @property
    def problems(self):
        return "\n".join(map(str, self.session.worker.job.problems))

    @property
    def result(self):
        assert not self.problems, self.problems
        return self.session.worker.job.shown.result


def zipped(files):
    """A zip file's bytes, from a folder or from contents by name."""
    if isinstance(files, Path):
        found = filter(Path.is_file, files.rglob("*"))
        files = {each.relative_to(files.parent).as_posix(): each.read_bytes() for each in found}
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()
