import pytest

from betasigma_app.page import State
from betasigma_app.visit import Visit


@pytest.fixture
def state():
    visit = Visit()
    yield State(visit)
    visit.close()
