"""A job for the MILP's worker process, which has to import it."""

import time


def hang_after_one_answer(answer, _):
    yield answer
    time.sleep(600)
