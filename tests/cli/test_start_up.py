import sys

from tests.cli.running import run


def test_deferred_parts_of_numpy_stay_unloaded_under_scipy_and_still_work():
    program = (
        "import sys; from marketclear.cli.start_up import defer_unused_numpy; defer_unused_numpy()\n"
        "import numpy, scipy.sparse\n"
        "print(any(name.startswith(('numpy.f2py.', 'numpy.testing.')) for name in sys.modules))\n"
        "from numpy.testing import assert_equal; assert_equal(1, 1)"
    )
    done = run(sys.executable, "-c", program)
    assert (done.stdout, done.stderr, done.returncode) == ("False\n", "", 0)
