import warnings

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def warnings_are_errors():
    """nbgrader gives no marks to a cell that warns, whatever NumPy settings a student chose."""
    with warnings.catch_warnings(), np.errstate(all="raise"):
        warnings.simplefilter("error", RuntimeWarning)
        yield
