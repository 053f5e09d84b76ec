"""The course in a real browser."""

import os

import pytest
from playwright.sync_api import expect

from tests.browser import lab

LESSONS = sorted((lab.ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))

pytestmark = pytest.mark.skipif(
    not lab.CHROMIUM and not os.environ.get("CI"), reason="Chromium is not on the PATH"
)

# Text that still holds a dollar sign or a TeX command, outside code and outside typeset maths.
UNTYPESET = r"""() => [...document.querySelectorAll('.jp-RenderedMarkdown, .jp-RenderedLatex')].flatMap(b => {
    const copy = b.cloneNode(true);
    const broken = [...copy.querySelectorAll('mjx-merror, mjx-mtext[style*="red"]')].map(n => n.outerHTML);
    copy.querySelectorAll('code, pre, mjx-container').forEach(node => node.remove());
    return [...broken, ...(copy.textContent.match(/.{0,30}(\$|\\[a-z]{2}).{0,30}/g) || [])];
})"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    assert lab.CHROMIUM, "Chromium must be installed in CI."
    with lab.course(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture(scope="module")
def browser(server):
    with lab.chromium() as launched:
        yield launched


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_reads_well_before_it_is_run(browser, server, path):
    with lab.lesson(browser, server, path) as page:
        expect(page.locator("mjx-container").first).to_be_attached()
        for _ in range(lab.PATIENCE // 5):
            if not (left := page.evaluate(UNTYPESET)):
                break
            page.wait_for_timeout(1000)
        assert not left
        pictures = path.read_text(encoding="utf-8").count('"image/png": "')
        assert pictures
        expect(page.locator(".jp-RenderedImage img")).to_have_count(pictures)
        assert page.locator(".jupyter-widgets").count() == 0
        assert "displaying widget" not in page.locator(".jp-Notebook").inner_text()


def test_sliders_and_exercises_answer_after_run_all(browser, server):
    with lab.lesson(browser, server, lab.ROOT / "notebooks" / "00_one_species.ipynb") as page:
        lab.run_all(page)
        pictures = page.locator("img.widget-image")
        expect(pictures).to_have_count(2)
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0

        def pixels(index):
            script = "async image => [...new Uint8Array(await (await fetch(image.src)).arrayBuffer())]"
            return bytes(pictures.nth(index).evaluate(script))

        before, source = [pixels(0), pixels(1)], pictures.first.get_attribute("src")
        page.locator(".noUi-handle").first.press("ArrowRight")
        expect(pictures.first).not_to_have_attribute("src", source)
        assert pixels(0) != before[0]
        assert pixels(1) == before[1]

        source = pictures.first.get_attribute("src")
        page.get_by_role("button", name="Reset").first.click()
        expect(pictures.first).not_to_have_attribute("src", source)
        assert pixels(0) == before[0]

        exercise = page.locator(".jp-CodeCell", has_text="gompertz")
        output = exercise.locator(".jp-OutputArea")
        expect(output).to_contain_text("No answer yet.")
        for answer, feedback in [
            ("K/2", "Not yet. The slope of the growth curve is"),
            ("K exp(-1)", "Right."),
        ]:
            exercise.locator(".cm-line", has_text="answer = ").click()
            page.keyboard.press("End")
            page.keyboard.press("Shift+Home")
            page.keyboard.insert_text(f'answer = "{answer}"')
            page.keyboard.press("Control+Enter")
            expect(output).to_contain_text(feedback)
