import pytest
import xarray
from playwright.sync_api import sync_playwright

import towline
from in_process import invoke
from support import TRAWL
from system_tools import chromium

SETTLED = "[...document.querySelectorAll('.plot:not(.drawn, .broken)')].every(p => p.closest('details:not([open])'))"


class Report:
    """A report in the browser, with what the command said while writing it."""

    def __init__(self, page, path, messages):
        self.page, self.path, self.messages = page, path, messages

    def text(self, selector="body"):
        return "\n".join(self.page.locator(selector).all_inner_texts())

    def settle(self):
        self.page.wait_for_function(SETTLED)
        assert self.text(".broken") == ""

    def unfold(self):
        self.page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
        self.settle()

    def traces(self, selector):
        """What plotly draws in a plot."""
        return self.page.locator(selector).first.evaluate(
            """plot => plot._fullData.filter(trace => trace.visible === true).map(trace => ({
                type: trace.type, name: trace.name, x: Array.from(trace.x ?? []), y: Array.from(trace.y ?? []),
                z: Array.from(trace.z ?? [], row => Array.from(row)), text: trace.text}))"""
        )


@pytest.fixture(scope="module")
def browser():
    """Not for longer: playwright keeps an event loop running, which other tests in this process must not meet."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium(), args=["--disable-gpu"])


@pytest.fixture
def show(browser, tmp_path):
    """Report a result and open the page offline. It must ask for no other file and raise no error."""
    pages, faults = [], []

    def show(result, scripts=True):
        """Without ``scripts`` no plot is drawn, which is all that a test of the page's text needs."""
        path = tmp_path / "report.html"
        done = invoke("report", result, "-o", path)
        assert done.exit_code == 0, done.stderr
        page = browser.new_page(offline=True, java_script_enabled=scripts, viewport={"width": 1280, "height": 900})
        pages.append(page)
        page.set_default_timeout(120_000)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        report = Report(page, path, done.stderr)
        if scripts:
            report.settle()
        return report

    yield show
    for page in pages:
        page.close()
    assert [fault for fault in faults if not str(fault).startswith(("data:", "blob:"))] == []


@pytest.fixture(scope="session")
def trawl(tmp_path_factory):
    """The standard case's result file."""
    path = tmp_path_factory.mktemp("trawl") / "trawl.nc"
    towline.run(TRAWL, output=path).close()
    return path


@pytest.fixture
def save(run, tmp_path):
    """Run a scenario's text, and return the path of its result, changed by ``edit`` if that is given."""

    def save(text, overrides=None, edit=None, **kinds):
        path = tmp_path / "result.nc"
        run(text, overrides, output=path, **kinds).close()
        if edit:
            edit(xarray.load_dataset(path)).to_netcdf(path)
        return path

    return save
