"""Reports in headless Chromium, used as a reader would. CHROMIUM may name the program."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import marketclear
from marketclear.report.html.page import write_report
from tests.cli.running import CASES
from tests.report.html.pages import AWKWARD_NAMES, awkward, simulated
from tests.verify.results import solve, solved

NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
OFFLINE = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
LAPTOP, PHONE = 1280, 360
PATIENCE = 30_000  # milliseconds, which only a busy machine needs

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE.split())


@pytest.fixture
def opened(browser, tmp_path):
    """Whatever the test then does, the page must report no error and ask for nothing but itself."""
    path, faults, requests = tmp_path / "page.html", [], []
    page = browser.new_page(timezone_id="Pacific/Auckland")
    page.set_default_timeout(PATIENCE)
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: requests.append(request.url))

    def open_report(case, result, width=LAPTOP):
        write_report(case, result, path)
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert faults == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


def panel(page, title):
    section = page.locator("section", has=page.get_by_role("heading", name=title, exact=True))
    section.evaluate("element => element.scrollIntoView({block: 'center'})")
    section.locator(".main-svg").first.wait_for()
    return section


def point_at(section, across, down=0.5):
    """At shares of the plot's width and height."""
    box = section.locator(".nsewdrag").first.bounding_box()
    place = box["x"] + across * box["width"], box["y"] + down * box["height"]
    section.page.mouse.move(*place)
    return place


def drawn(section, expression):
    return section.locator(".chart").evaluate(f"chart => {expression}")


def test_the_controls_and_the_pointer_give_the_prices_of_the_result(opened):
    case, result = simulated()
    page, prices = opened(case, result), result.pivot("prices", "energy_price")
    reading = page.locator(".readings b").first

    page.select_option("#bus", label="south")
    page.locator("#period").fill("3")
    page.click("#later")
    expect(page.locator("#when")).to_have_text("Period 5, 2026-03-03 00:00")
    expect(reading).to_have_text(f"{prices['south'].iloc[4]:.2f}")

    curves = panel(page, "Energy price")
    place = point_at(curves, 7.9 / 12)
    expect(curves.locator(".hoverlayer")).to_contain_text(f"bus south : {prices['south'].iloc[7]:.2f} $/MWh")
    expect(curves.locator(".hoverlayer")).to_contain_text("2026-03-03 18:00")
    page.mouse.click(*place)
    expect(page.locator("#when")).to_have_text("Period 8, 2026-03-03 18:00")

    network = panel(page, "Prices on the network")
    dot = network.locator(".trace:has(.textpoint) .point").nth(case.buses.index("north"))
    dot.hover(force=True)
    expect(network.locator(".hoverlayer")).to_have_text(f"bus north: {prices['north'].iloc[7]:.2f} $/MWh")
    dot.click(force=True)
    expect(reading).to_have_text(f"{prices['north'].iloc[7]:.2f}")

    by_bus = panel(page, "Prices by bus")
    place = point_at(by_bus, 0.04, 0.1)
    expect(by_bus.locator(".hoverlayer")).to_have_text("isleMon 2026-03-02 00:0090.00 $/MWh")
    page.mouse.click(*place)
    expect(reading).to_have_text("90.00")

    dispatch = panel(page, "Dispatch")
    dispatch.locator("select").select_option("By participant")
    dispatch.get_by_role("button", name="=diesel").click()
    expect(dispatch.get_by_role("button", name="=diesel")).to_have_attribute("aria-pressed", "false")
    assert drawn(dispatch, "chart.data.filter(trace => !trace.visible).map(trace => trace.name)") == [
        "=diesel"
    ]
    page.locator("#period").fill("9")
    page.select_option("#span", label="a day")
    expect(dispatch.locator(".xtick").first).to_contain_text("Mar 3")
    assert drawn(dispatch, "chart.layout.xaxis.range.map(end => end.slice(8, 13))") == ["03T21", "04T21"]


def test_the_curves_of_an_auction_follow_the_period(opened):
    case, result = solved("auction")
    page, periods = opened(case, result), result.details["periods"]
    dual = panel(page, "Dual function")
    for period in (0, case.periods - 1):
        page.locator("#period").fill(str(period))
        expect(dual.locator("td").first).to_have_text(f"{periods['cost'][period]:,.2f}")
        page.evaluate("new Promise(requestAnimationFrame)")
        assert drawn(dual, "Math.max(...chart.data[0].y)") == pytest.approx(periods["dual_bound"][period])
        assert set(drawn(panel(page, "Supply and demand"), "chart.data[1].x")) == {case.demand[period]}


def study():
    case = marketclear.load_case(CASES / "uc4.yaml")
    return case, marketclear.study_convergence(case)


@pytest.mark.parametrize("source", [simulated, study])
def test_every_chart_fits_a_phone_and_has_plain_numbers(opened, source):
    page = opened(*source(), width=PHONE)
    for title in page.locator("section:has(.chart) h3").all_inner_texts():
        assert panel(page, title).locator(".trace, .hm").count()
    ticks = page.locator(".xtick text, .ytick text, .y2tick text, .cbaxis text").all_text_contents()
    assert ticks
    assert [tick for tick in ticks if re.search(r"^\d{5}|\.\d{5}|NaN", tick)] == []
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE
    broken = """cells => cells.filter(cell => {
        const range = document.createRange();
        range.selectNodeContents(cell);
        return new Set([...range.getClientRects()].map(box => box.top)).size > 1;
    }).map(cell => cell.textContent)"""
    assert page.locator("td, b, footer dd").evaluate_all(broken) == []


def test_names_stay_text(opened):
    page = opened(*solve(awkward()))
    expect(page.locator("h1")).to_have_text("<b>x</b>")
    dispatch = panel(page, "Dispatch")
    expect(dispatch.locator(".legend button")).to_have_text([*AWKWARD_NAMES, "load"])
    point_at(dispatch, 0.2)
    for name in AWKWARD_NAMES:
        expect(dispatch.locator(".hoverlayer")).to_contain_text(name)
    assert set(panel(page, "Commitment").locator(".ytick text").all_text_contents()) == set(AWKWARD_NAMES)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")  # which draws those that were never in sight
    expect(page.locator(".chart:not(:has(.main-svg))")).to_have_count(0)
