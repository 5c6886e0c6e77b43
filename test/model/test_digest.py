import pytest
from support import ROOT

from pm_reliability import load_model

# As the first release gave them. Journals and other nodes know a model by its hash, so these must never change.
RELEASED = {
    "test/cases/four_phase.yaml": "a68b5b0be3382d85e9102f76363dbbe781b5732ec6f0b812553b56740c5c4fa3",
    "test/cases/handover.yaml": "667404be593dd7a3398c543f9bf045ea227a669f98a650d2c6aa37d7b4939898",
    "test/cases/rendezvous.yaml": "a4294b39da53a506e96c52a11125c465f79c3dddf5d7744da975479989ab7bdd",
    "test/cases/storm.yaml": "83d51454f9a96fdb81f438ab087a21220377d0dd874c35136a2b3226968a6b74",
    "test/cases/survey.yaml": "fe2193a62cee8637309f312ee8bc86b3288c8ca722024b2c7253f45faca8b737",
    "test/cases/two_modes.yaml": "54877b95d58590b7ece72cc0dca8fb32760d073b84d7e16273f10a724395fcb6",
    "benchmarks/models/fleet_10.yaml": "73b153e957a7ddf9728da34f63bf0e32b4ebd9621d9f5c0e6d80639343e6eced",
}


@pytest.mark.parametrize("path", RELEASED)
def test_a_models_hash_is_the_released_one(path):
    assert load_model(ROOT / path).digest == RELEASED[path]
