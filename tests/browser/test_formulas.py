import tomllib

from playwright.sync_api import expect

from tests.server import User

OWN = "share = min(1, latest(index) / trigger)\ntac = most * share"


def test_from_the_library_to_a_formula_of_ones_own_and_its_advice(new_tab, server):
    user = User(server.url)
    tab = new_tab(server.url, f"s/{user.token}/compare")
    page = tab.page

    def saved():
        return tomllib.loads(user.download("study").text)["procedure"][-1]

    tab.press("Add a CMP")
    expect(page.locator(".offer .curve")).to_have_count(19)
    tab.press("Add ICES rb").fill("Precautionary multiplier (m)", "0,9")
    expect(page.locator("#page tr", has_text="ICES rb")).to_contain_text("Precautionary multiplier 0.9")
    expect(page.locator("#page tr", has_text="ICES rb")).not_to_contain_text("No limit")
    assert "max_increase" not in saved()
    trigger = saved()["parameters"]["trigger"]

    tab.press("Formula").fill("Formula", "share = min(1, latest(index) / trigger\ntac = ")
    tab.open(page.url)
    expect(tab.field("Formula")).to_have_value("share = min(1, latest(index) / trigger\ntac = ")
    expect(page.locator(".formula .error")).to_have_text("Line 1, at '(': this bracket is never closed.")
    assert saved()["parameters"]["m"] == 0.9

    tab.fill("Formula", "tac = triger")
    expect(page.locator(".formula .error")).to_contain_text("Did you mean 'trigger'?")
    tab.fill("Formula", OWN)
    expect(page.locator(".formula mark")).to_have_text("most")
    tab.fill("most", "300")
    expect(page.locator("#panel .error")).to_have_count(0)
    assert saved()["formula"] == OWN
    assert saved()["parameters"] == {"trigger": trigger, "most": 300}

    tab.fill("Formula", OWN.replace("index", "survey"))
    expect(page.locator("#page")).to_contain_text("ICES rb is left out")
    tab.go("Advice").choose("CMP", "ICES rb")
    tab.fill("Or paste the index series here", f"year,survey\n2019,9\n2020,{trigger / 2}").press("Read it")
    tab.fill("Last TAC", "100")
    expect(page.locator(".big")).to_contain_text("TAC for 2022: 150")
    expect(page.locator("#page")).to_contain_text("This CMP has not been simulated")
    assert tab.overflow() == []
