import gc
import os

from hypothesis import settings

os.environ.pop("BINOMCI_TABLES", None)
os.environ["MPLBACKEND"] = "Agg"
# As the commands do. The threads of BLAS would spin on cores that other tests are using.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
# joblib then starts workers only for the tests that ask for several jobs.
os.environ["LOKY_MAX_CPU_COUNT"] = "1"

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=25)
settings.load_profile("seeded")


def pytest_collection_finish():
    # The libraries and the tests are here to stay, so the collector need not look at them again.
    gc.freeze()
    gc.set_threshold(20_000)
