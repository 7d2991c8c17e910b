"""One known log, as clerks write it. `benchmarks/clerks.py` tries many more combinations."""

import random

import pytest

from support.clerk_outcome import outcome
from support.clerks import HABITS, LANGUAGES, Clerk, some_habits
from support.strange_clerks import STRANGE, write_strangely

DOUBTED = {"remarks", "misspelt", "plan sheet"}
EACH = [habit for line in HABITS for habit in line]


def check(clerk):
    verdict, said = outcome(clerk.write(), clerk.log)
    assert (verdict, len(said.splitlines())) == ("right", len(clerk.habits & DOUBTED)), (clerk.habits, said)


@pytest.mark.parametrize("habit", ["none", *EACH])
def test_each_habit_alone_is_read_right_with_one_doubt_at_most(habit):
    number = ["none", *EACH].index(habit)
    check(Clerk(LANGUAGES[number % 3], {habit}, random.Random(number)))


@pytest.mark.parametrize("seed", range(18))
def test_habits_combined(seed):
    check(Clerk(LANGUAGES[seed % 3], some_habits(random.Random(seed)), random.Random(seed)))


@pytest.mark.parametrize("habit", STRANGE)
def test_a_habit_that_was_not_built_for_is_never_wrong_in_silence(habit):
    assert outcome(*write_strangely(habit, random.Random(1)))[0] in ("right", "doubted", "refused")
