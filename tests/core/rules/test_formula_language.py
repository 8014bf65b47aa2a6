"""The formula language. Expected values are worked by hand, or by Python's own arithmetic."""

import math
import random
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kreef import InputError
from tests.formulas import JUNK, NAN, advice, formula, outcome_of, random_text, up_to, value_of, working
from tests.studies import study_of

S = up_to(2021, 1, 2, 4, 8, 16, 1000)  # the last is beyond the data lag


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1 + 2 * 3 - 8 / 4 / 2", 6),
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("2^3^2", 512),
        ("10 - 3 - 2", 5),
        ("2 × 3 − 8 ÷ 4 + (1 ≤ 1) + (2 ≥ 3) + (1 ≠ 2)", 6),
        ("1 < 2 or 1 > 2 and 0", 1),
        ("IF(1 == 1 AND 2 >= 3, 10, MAX(1, 5, 2))", 5),
        ("min(3, 1, 2) + clip(9, 1, 4) + abs(-2) + sqrt(9) + ln(exp(2))", 12),
        ("pnorm(1.959963984540054)", 0.975),
        ("floor((1.4 - 1.3) / 0.1)", 1),
        ("year + last_tac + 1e2 + .5", 2222.5),
        ("curve(1.5, 1, 10, 2, 20, 4, 0)", 15),
        ("curve(3.5, 1, 10, 2, 20, 4, 0)", 5),
        ("curve(0, 1, 10, 2, 20) + curve(9, 1, 100, 2, 200)", 210),
        ("curve(1, 1, 0, 1, 7, 2, 9) + curve(0.99, 1, 0, 1, 7, 2, 9)", 7),
        ("steps(2, 1, 10, 2, 20, 3, 30)", 20),
        ("steps(1.999, 1, 10, 2, 20) + steps(0, 1, 100, 2, 200)", 110),
        ("latest(s)", 16),
        ("mean(s, 2)", 12),
        ("mean(“s”, 3, 2)", 7 / 3),
        ("slope(s, 4) + slope(S, 2)", 2 * math.log(2)),
        ("mean_in(s, 2017, 2019)", 14 / 3),
        ("mean_in(s, 2020, 2021)", 16),
        ("sd_in(s, 2016, 2018)", statistics.stdev([1, 2, 4])),
        ("min_in(s, 2018, year)", 4),
        ("exp(mean_in(ln(s), 2016, 2018))", 2),
        ("slope(exp(s), 3)", 6),
        ("mean(s - previous(s), 2)", 6),
        ("mean(s / mean_in(s, 2016, 2017), 2)", 8),
        ("(1 +\n  2) # runs on\n  * 3", 9),
    ],
)
def test_each_part_of_the_language(expression, expected):
    assert value_of(expression, s=S, S=S) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("mean(s, 3)", 3),
        ("latest(s)", None),
        ("mean(s, 1)", None),
        ("slope(s, 3)", None),
        ("slope(s, 4)", math.log(2)),
        ("slope(zero, 4)", None),
        ("mean(ln(zero), 4)", None),
        ("sd_in(s, 2019, 2020)", None),
        ("mean_in(s, 2021, 2022)", None),
        ("min(1, latest(s))", None),
        ("max(1, latest(s))", None),
        ("clip(1, 0, latest(s))", None),
        ("min(1, 1 / 0)", None),
        ("min(1, exp(1000))", None),
        ("latest(s)^0 + 1", None),
        ("latest(s) * 0", None),
        ("latest(s) != 1", None),
        ("if(latest(s) < 1, 0, 50)", None),
        ("steps(latest(s), 0, 1, 2, 3)", None),
        ("curve(latest(s), 0, 1, 2, 3)", None),
        ("curve(1, last_tac, 1, 2, 3)", None),
        ("clip(1, last_tac, 2)", None),
        ("if(1, 5, latest(s)) + if(0, ln(-1), 2)", 7),
        ("(0 and latest(s) > 1) + (1 or latest(s) > 1)", 1),
        ("1 and latest(s) > 1", None),
        ("latest(biennial)", 4),
        ("latest(overdue)", None),
    ],
)
def test_no_gap_gives_a_confident_number(expression, expected):
    series = {
        "s": up_to(2020, 1, 2, 4, NAN),
        "zero": up_to(2020, 1, 2, 4, 0),
        "biennial": {2013: 1, 2015: 2, 2017: 3, 2019: 4},
        "overdue": {2012: 1, 2014: 2, 2016: 3, 2018: 4},
    }
    assert value_of(expression, **series) == pytest.approx(expected)


def test_a_failed_step_keeps_the_tac_unless_only_a_branch_not_taken_uses_it():
    for last_line in ("tac = x", "tac = 500"):
        found = advice(formula(f"x = 1 / 0\n{last_line}"))
        assert found.tac == 100
        assert working(found)["x"] is None
        assert "Missing or not finite: x, tac" in found.notes[-1]
    assert advice(formula("x = 1 / 0\ntac = if(year > 2000, 500, x)")).tac == 500


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1\ntac = lasttac * x", "line 2, at 'lasttac': unknown name 'lasttac'. Did you mean 'last_tac'?"),
        ("tac = triger", "Did you mean 'trigger'?"),
        ("tac = maen(index, 3)", "line 1, at 'maen': unknown function 'maen'. Did you mean 'mean'?"),
        ("tac = log(2)", "Did you mean 'ln'?"),
        ("tac = 2 * index", "Write latest(index)"),
        ("x = (1 + 2\ntac = x", "line 1, at '(': this bracket is never closed"),
        ("x = 1 +\ntac = x", "line 1, at '+': the step ends too soon"),
        ("tac = 1)", "closes none"),
        ("tac = 2 last_tac", "a sign such as * is missing after '2'"),
        ("tac = 12 600", "without spaces"),
        ("tac = 0,5", "Write 0.5"),
        ("tac = min(1,000, 5)", "no comma"),
        ("tac = min(12,600, last_tac)", "at '12,600': write a number without a comma"),
        ("tac = max(100,last_tac * 0,5)", "at '0,5': write a number without a comma"),
        ("tac = 5%", "0.05 for 5%"),
        ("tac = last_tac²", "write a power with ^"),
        ("tac = if(year = 1, 2, 3)", "write =="),
        ("tac = 1 < 2 < 3", "two values at a time"),
        ("tac = mean(index)", "write mean(s, n, skip)"),
        ("tac = mean(index, 2.5)", "whole number from 1 to 200, not 2.5"),
        ("tac = mean(index, 2, -1)", "whole number from 0 to 200, not -1"),
        ("tac = mean(index, last_tac)", "cannot depend on the data"),
        ("tac = mean(3, 2)", "a series is needed"),
        ("tac = mean_in(index, 2010, 2005)", "is after the last"),
        ("tac = curve(1, 2, 0, 1, 5)", "must run upwards"),
        ("tac = steps(1, 2, 0, 3)", "write steps("),
        ("x = 1", "the last step must be named tac"),
        ("tac = tac * 2", "is last_tac"),
        ("x = 1\nx = 2\ntac = x", "line 2, at 'x': this name is taken"),
        ("trigger = 1\ntac = trigger", "a parameter's too"),
        ("index = latest(index)\ntac = mean(catch / index, 3)", "both a value and a series"),
        ("# nothing", "there is no step"),
        ("last_tac * 2", "each line names a step"),
        ("tac = last_tac.__class__", "a point belongs only in a number"),
        ("tac = __import__('os')", "unknown function"),
        ("tac = " + "-" * 4000 + "1", "nested more than 40 deep"),
        ("tac = " + "1+" * 2600 + "1", "the most is 5,000"),
        ("".join(f"x{n} = 1\n" for n in range(101)), "at most 100 steps"),
    ],
    ids=lambda text: text[:30],
)
def test_a_fault_is_named_at_its_line_and_word(text, message):
    with pytest.raises(InputError) as refusal:
        study_of(formula(text, trigger=1))
    assert str(refusal.value).startswith("procedure 'P1': formula: ")
    assert message in str(refusal.value)


def test_long_sums_and_many_brackets_are_within_the_limits():
    assert value_of("1+" * 2000 + "1") == 2001
    assert value_of("(" * 2000 + "1" + ")" * 2000) == 1


TERMS = st.recursive(
    st.sampled_from(["2.0", "3.0", "0.5", "1.25"]),
    lambda inner: (
        st.builds("{}{}{}".format, inner, st.sampled_from([" + ", "-", "*", " / ", "^"]), inner)
        | st.builds("({})".format, inner)
        | st.builds("-{}".format, inner)
    ),
    max_leaves=6,
)


@given(TERMS)
def test_precedence_is_that_of_mathematics(expression):
    found = value_of(expression)
    try:
        expected = eval(expression.replace("^", "**"))  # our own text, with Python as the independent reader
    except ArithmeticError:
        expected = None
    assert found == pytest.approx(expected if isinstance(expected, float) else None)


@given(st.text([*"".join(JUNK), *"0123456789+-*^< abc"], max_size=40))
def test_any_text_gives_a_result_or_a_message(text):
    found = outcome_of(f"tac = {text}")
    assert "formula: " in found if isinstance(found, str) else 0 <= found <= 1e9


def test_random_and_mangled_formulas_give_a_result_or_a_message():
    generator = random.Random(15)
    found = [outcome_of(random_text(generator)) for _ in range(200)]
    tacs = [each for each in found if not isinstance(each, str)]
    assert 30 < len(tacs) < 170
    assert all(0 <= tac <= 1e9 for tac in tacs)
    assert all("formula: " in each for each in found if isinstance(each, str))
