"""Long jobs side by side."""

import threading

import pytest

from rainatlas.algorithms.base.errors import Cancelled, InputError
from rainatlas.algorithms.base.feedback import Feedback
from rainatlas.algorithms.base.parallel import side_by_side


def until_stopped(job, feedback):
    if job == "bad":
        raise InputError("the cause")
    while True:
        feedback.check()


def test_results_keep_their_order_and_the_callers_thread_reports_the_joint_progress():
    seen, shares = threading.Event(), []

    def report(share):
        shares.append((share, threading.current_thread()))
        if share == 0.75:
            seen.set()

    def work(job, feedback):
        if job == "slow":
            feedback.progress(0.5)
            assert seen.wait(60)
        return job

    assert side_by_side(work, ["slow", "quick"], 2, Feedback(on_progress=report)) == ["slow", "quick"]
    assert shares[-1][0] == 1 and {thread for _, thread in shares} == {threading.current_thread()}


@pytest.mark.parametrize("jobs", [["bad", "long", "long"], ["long", "bad", "long"]])
def test_a_failure_stops_the_other_jobs_and_is_the_error_that_is_raised(jobs):
    with pytest.raises(InputError, match="the cause"):
        side_by_side(until_stopped, jobs, 2, Feedback())


def test_a_cancel_stops_all_jobs():
    with pytest.raises(Cancelled):
        side_by_side(until_stopped, ["long"] * 3, 2, Feedback(is_cancelled=lambda: True))


def test_the_log_comes_in_the_order_of_the_jobs_and_on_the_callers_thread():
    second_ended, lines = threading.Event(), []

    def work(job, feedback):
        assert job == "second" or second_ended.wait(60)
        feedback.info(job)
        feedback.warn(job)
        second_ended.set()

    def heard_as(kind):
        return lambda line: lines.append((kind, line, threading.current_thread()))

    side_by_side(work, ["first", "second"], 2, Feedback(heard_as("info"), heard_as("warn")))
    here = threading.current_thread()
    assert lines == [(kind, job, here) for job in ("first", "second") for kind in ("info", "warn")]


def test_one_thread_reports_every_step_of_every_job():
    shares = []
    side_by_side(lambda job, feedback: feedback.progress(0.5), "ab", 1, Feedback(on_progress=shares.append))
    assert shares == [0.25, 0.5, 0.75, 1]
