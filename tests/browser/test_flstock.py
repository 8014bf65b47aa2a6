from playwright.sync_api import expect

from tests import flr
from tests.flr import rds


def test_an_flstock_is_chosen_seen_against_its_curves_and_taken_to_slick(tab):
    stocks = flr.workspace(north=flr.flstock(name="North"), south=flr.flstock(flr.simulated(seed=2), name="South"))
    tab.go("Import").field("Best fit only").check()
    tab.upload("Choose files", "fit.rds", rds({"keyLogFsta": 1}))
    expect(tab.page.locator("#failed")).to_contain_text("holds a SAM fit")
    tab.upload("Choose files", "stocks.RData", stocks)
    expect(tab.page.locator("#page")).to_contain_text("no Blim was given")
    assert tab.fill("Blim", "5000").rows(1)["Blim (t)"][:2] == ["5000", "imported"]
    assert tab.choose("Stock", "south").rows(1)["Blim (t)"][1] == "assumed"
    tab.field("Segmented curve").uncheck()
    tab.field("Beverton-Holt curve").uncheck()
    assert "Ricker" in [trace.get("name") for trace in tab.fill("Blim", "12000").traces()]
    assert tab.overflow() == []

    tab.opens_study(tab.button("Compare CMPs on it").click)
    expect(tab.page.locator("#page thead").first).to_contain_text("Bsp < 12")
    expect(tab.go("Objectives").page.locator("#page")).to_contain_text("Risk to the fishery")
    assert "Ricker" in [trace.get("name") for trace in tab.go("Model").traces()]
    name, content = tab.download(tab.go("Report").button("Slick"))
    assert name.endswith(".slick")
    assert content.startswith(b"\x1f\x8b")
