"""Opening a report in Chromium, and listing what a reader would find wrong with it."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

# A page of A4 has 184 mm between its margins.
WIDTHS = {"desktop": 1280, "phone": 360, "print": 695}

PAGE_FAULTS = """() => {
  const faults = [];
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  for (const image of document.images) if (!image.naturalWidth) faults.push(`${image.alt} is broken`);
  for (const element of document.querySelectorAll("h1, h2, h3, p, li, th, td, figcaption, summary, pre")) {
    if (element.scrollWidth > element.clientWidth + 1) faults.push(`"${element.innerText}" spills over`);
  }
  for (const link of document.querySelectorAll("a[href^='#']")) {
    if (!document.querySelector(link.hash)) faults.push(`${link.hash} leads nowhere`);
  }
  return faults;
}"""

# A text's box includes the gap between lines, so boxes are shrunk a little before they are compared.
FIGURE_FAULTS = """() => {
  const faults = [], frame = document.documentElement.getBoundingClientRect();
  const texts = [...document.querySelectorAll("text")].map(text => {
    const box = text.getBoundingClientRect();
    return [text.textContent, box.left + 1, box.top + 2, box.right - 1, box.bottom - 2];
  });
  if (!texts.length) faults.push("no text");
  texts.forEach(([text, left, top, right, bottom], index) => {
    if (left < frame.left || top < frame.top || right > frame.right || bottom > frame.bottom) {
      faults.push(`"${text}" is clipped`);
    }
    for (const [other, left2, top2, right2, bottom2] of texts.slice(0, index)) {
      if (left < right2 && left2 < right && top < bottom2 && top2 < bottom) {
        faults.push(`"${text}" overlaps "${other}"`);
      }
    }
  });
  return faults;
}"""


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def faults_in_browser(report):
    """List console messages, requests to anywhere, and labels that are clipped or overlap, at each width."""
    faults = []
    with chromium() as browser:
        page = browser.new_context(offline=True).new_page()
        page.on("console", lambda message: faults.append(f"console: {message.text}"))
        page.on("pageerror", lambda error: faults.append(f"error: {error}"))
        own = (report.as_uri(), "data:")
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        for device, width in WIDTHS.items():
            page.set_viewport_size({"width": width, "height": 800})
            page.emulate_media(media="print" if device == "print" else "screen")
            page.goto(report.as_uri())
            page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
            faults += [f"{device}: {fault}" for fault in page.evaluate(PAGE_FAULTS)]
        pictures = page.evaluate("[...document.images].map(image => [image.alt, image.src])")
        assert pictures
        for name, address in pictures:
            page.goto(address)
            faults += [f"{name}: {fault}" for fault in page.evaluate(FIGURE_FAULTS)]
    return faults
