import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real spectra and light curves, which is not part of the repository."""
    folder = os.environ.get("BETASIGMA_REAL_DATA")
    if not folder:
        pytest.skip("set BETASIGMA_REAL_DATA to the folder of real files to run this test")
    return Path(folder).resolve()
