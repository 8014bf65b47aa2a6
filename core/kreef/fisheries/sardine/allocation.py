"""From a year's TAC to the area TACs and the bycatch allowances (TABs). Arrays by coast are (coast, simulation)."""

import numpy as np

from kreef.arrays import Array, Flags, any_present, has_nan, mean_of_present, or_else, ratio
from kreef.engine.fishery import Proposal
from kreef.engine.model import Allocation
from kreef.fisheries.sardine.dynamics import by_coast
from kreef.fisheries.sardine.published import COASTS, SOUTH, START_WEST_SHARE, START_YEAR, WEST
from kreef.fisheries.sardine.sharing import Sharing, named, per_coast
from kreef.rules.evidence import Evidence
from kreef.rules.limits import Limited, is_held, limit_change, limit_range, low_index_share
from kreef.rules.sequence import NO_RISE


def _lacks_survey(evidence: Evidence, coast: str) -> Flags:
    """Where a coast has no November survey of its own in the CMP's window."""
    last = evidence.last_data_year
    return ~any_present(evidence.observed([coast], last - evidence.window + 1, last), axis=(0, 1))


def _west_share(amounts: Array) -> Array:
    return ratio(amounts[WEST], amounts[WEST] + amounts[SOUTH], np.nan)


def _last_tacs(sharing: Sharing, proposal: Proposal) -> Array:
    evidence = proposal.evidence
    if evidence.year == START_YEAR and sharing.start_west_share is not None:
        return by_coast(evidence.last_tac, np.array(sharing.start_west_share))
    return np.array([proposal.last_parts[f"tac:{coast}"] for coast in COASTS])


def _asked_share(sharing: Sharing, proposal: Proposal, steps: dict[str, Array]) -> Array:
    """The west's share of the TAC by the CMP's split, and NaN where the data do not give one."""
    if proposal.decision.parts:
        return _west_share(np.array([proposal.decision.parts[f"tac:{coast}"] for coast in COASTS]))
    if sharing.split == "fixed":
        return np.full_like(proposal.tac, 1 - sharing.east_share)
    last = proposal.evidence.last_data_year
    count = sharing.split_surveys
    shares = _west_share(proposal.evidence.observed(COASTS, last - count + 1, last))
    labels = ("last survey", "survey before", "survey before that")
    for label, share in zip(labels, shares[::-1], strict=False):
        steps[f"West's share, {label}"] = share
    return mean_of_present(shares)


def _own_limits(sharing: Sharing, proposal: Proposal, tacs: Array, last: Array, working: Allocation) -> Array:
    """Each area's TAC after its own limits. One that has a threshold cannot rise without a survey of its own."""
    position = proposal.position
    evidence = proposal.evidence
    usual = by_coast(np.array([position.start.usual_tac]), np.array(START_WEST_SHARE))
    tacs = tacs.copy()
    no_data = position.cannot_rise
    for coast, limits in sharing.limits_by_area.items():
        row = COASTS.index(coast)
        asked = tacs[row].copy()
        working.steps[f"TAC before its own limits, {coast} (t)"] = asked
        survey = None
        if limits.threshold is not None:
            survey = evidence.recent(coast)
            working.steps[f"Recent survey, {coast} (t)"] = survey
            no_data = no_data | np.isnan(survey)
        reopening = position.reopens(last[row], asked, usual[row].item())
        low_share = low_index_share(limits, survey)
        rises_from = position.rises_from(last[row], reopening, low_share)
        limited = Limited(asked)
        limit_change(limited, limits, last[row], survey, rises_from)
        limit_range(limited, limits, low_share)
        if survey is not None:
            unseen = _lacks_survey(evidence, coast)
            limited.apply(NO_RISE, np.where(unseen, np.minimum(limited.tac, last[row]), limited.tac))
        working.bound.update({f"{label}, {coast}": flags for label, flags in limited.bound.items()})
        tacs[row] = limited.tac
    working.bound["No data: no area can rise"] = no_data & (tacs > last).any(0)
    return np.where(no_data, np.minimum(tacs, last), tacs)


def _refilled(sharing: Sharing, proposal: Proposal, share: Array, tacs: Array, last: Array) -> Array:
    """Area TACs that use the room which their own limits left under the overall largest rise.

    Last year's total is already net of the areas' cuts. Otherwise the largest rise would take them again each year.
    """
    room = proposal.tac - tacs.sum(0)
    if proposal.limits.max_increase is None or not (room > 0).any():
        return tacs
    position = proposal.position
    free_tac = position.limited(limit_rise=False).tac
    free = _own_limits(sharing, proposal, by_coast(free_tac, share), last, Allocation(free_tac))
    part_of_the_way = np.clip(ratio(room, (free - tacs).sum(0)), 0, 1)
    return np.where(position.builds_on_last, tacs, tacs + part_of_the_way * (free - tacs))


def _limit_areas(sharing: Sharing, proposal: Proposal, share: Array, last: Array, working: Allocation) -> Array:
    """The area TACs after their limits. What those add or take off changes the total, not the other area."""
    tacs = _own_limits(sharing, proposal, by_coast(proposal.tac, share), last, working)
    tacs = _refilled(sharing, proposal, share, tacs, last)
    total = Limited(tacs.sum(0))
    uncapped = total.tac
    total.apply("Areas scaled to the overall limit", np.minimum(uncapped, proposal.ceiling()))
    working.bound.update(total.bound)
    return tacs * ratio(total.tac, uncapped)


def _split(sharing: Sharing, proposal: Proposal) -> Allocation:
    """An agreed or a held TAC is only divided: the areas' limits do not act on it."""
    year = proposal.evidence.year
    working = Allocation(proposal.tac)
    last = _last_tacs(sharing, proposal)
    held = is_held(proposal.limits, year, START_YEAR)
    agreed = str(year) in proposal.limits.agreed_tacs
    if held and not agreed:
        share = _west_share(last)
    else:
        share = _asked_share(sharing, proposal, working.steps)
        working.bound["No data: split kept"] = np.isnan(share) & (proposal.tac > 0)
    if has_nan(share):
        share = or_else(share, or_else(_west_share(last), START_WEST_SHARE))
    working.steps["West's share of the TAC"] = share
    tacs = by_coast(proposal.tac, share)
    total = proposal.tac
    if sharing.limits_by_area and not (held or agreed):
        tacs = _limit_areas(sharing, proposal, share, last, working)
        total = tacs.sum(0)
    tabs = per_coast(sharing.bycatch_ratio) * tacs
    parts = named("tac", tacs) | named("tab", tabs) | {"tab": tabs.sum(0)}
    return Allocation(total, parts, working.steps, working.bound)


def allocate(sharing: Sharing, proposal: Proposal) -> Allocation:
    """A single TAC may all be caught on either coast, so its allowance is at the higher of the two ratios."""
    if sharing.split == "none" and not proposal.decision.parts:
        allocation = Allocation(proposal.tac, {"tab": max(sharing.bycatch_ratio.values()) * proposal.tac})
    else:
        allocation = _split(sharing, proposal)
    bycatch_goes_on = (allocation.tac > 0) | sharing.bycatch_when_closed
    allocation.parts["other_tab"] = np.where(bycatch_goes_on, sharing.other_bycatch, 0.0)
    return allocation
