"""From dropping an assessment's files to comparing CMPs on it."""

import re

from playwright.sync_api import expect

from tests.made_up_report import files, report
from tests.made_up_stock import LAST, MadeUp

EGGS = MadeUp(eggs=900.0)
DROP = """(zone, files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
  zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def drop(tab, given):
    tab.page.locator(".drop").evaluate(DROP, {name: text.decode() for name, text in given.items()})


def test_dropped_files_become_a_study_that_shows_its_mismatch_and_its_unit(tab):
    tab.opens_study(tab.menu("New or Open").get_by_text("Import my assessment").click)
    drop(tab, files(EGGS, Report=report(EGGS)[:5000]))
    expect(tab.page.locator("#page .problem")).to_contain_text(re.compile("Report.sso: .* cut short"))

    tab.press("Forget these files").choose("The TAC counts", "Landings").fill("Unit of SSB", "billion eggs")
    wrong = re.sub(r"Dead_Catch_MSY \S+", "Dead_Catch_MSY 1000", report(EGGS))
    tab.opens_study(lambda: drop(tab, files(EGGS, Report=wrong) | {"ss3.exe": b"not sent"}))
    landings = sum(EGGS.history[LAST]["landed"].values())
    expect(tab.page.locator("#panel")).to_contain_text(f"TAC {landings:.4g} t")
    expect(tab.page.locator(".badge")).to_have_text("Imported model: mismatch")
    expect(tab.go("One future").page.locator("#page")).to_contain_text("True spawning output (billion eggs)")
    assert "mismatch" in tab.go("Model").rows()["MSY (t)"]
    page = tab.download(tab.go("Report").button("HTML, to print"))[1].decode()
    assert "Mismatch with its assessment: MSY" in page
    assert "Unfished SSB (billion eggs)" in page
