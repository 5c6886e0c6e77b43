import pytest
from support import SURVEY, expected
from support.flights import Flown

from pm_reliability import Analyzer, load_model


def test_an_inhibit_takes_away_only_continue():
    flown = Flown("{status: s, subject: gps}")
    calm = flown.advisory(0)
    assert calm.advice == "unknown"
    assert calm.unreliability == pytest.approx(expected("survey.yaml", "initial")["unreliability"])
    flown.tell(900, "failed", "camera")
    alarmed = flown.advisory(900)
    assert alarmed.advice == "reconfigure" and alarmed.reason.endswith("Caution: s has never been heard.")


def test_an_analysis_that_fails_is_unknown():
    flown = Flown()
    flown._advisor.engine.answers = None
    result = flown.advisory(0)
    assert (result.advice, result.unreliability) == ("unknown", 1) and "the analysis failed" in result.reason


def test_with_no_safe_option_the_least_risky_is_named_only_if_it_is_better(write):
    strict = write("strict.yaml", SURVEY.read_text().replace("threshold: 1e-3", "threshold: 1e-9"))
    analyzer = Analyzer(load_model(strict))
    assert [analyzer.analyze(at).recommended for at in (0, 3059)] == ["land_now", None]
    assert analyzer.analyze(3059).advice == "no_safe_option"
