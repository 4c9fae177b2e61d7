import joblib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

from robustops.book import band, estimate, replicate, resample

draw = np.random.Generator.random


def test_replications_are_the_same_on_any_number_of_workers():
    alone = replicate(draw, 20, seed=3, workers=1)
    assert alone == replicate(draw, 20, seed=3, workers=2)
    assert len({*alone, *replicate(draw, 20, seed=4)}) == 40


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("backend", ["multiprocessing", "loky", "threading"])
def test_any_backend_runs_a_closure_on_the_same_numbers(backend):
    scale = np.arange(3)
    expected = [rng.random() for rng in np.random.default_rng(3).spawn(6)]
    with joblib.parallel_config(backend=backend, n_jobs=2):
        assert replicate(draw, 6, seed=3) == expected
        scaled = replicate(lambda rng: scale * rng.random(), 6, seed=3)
    assert np.array_equal(scaled, np.outer(expected, scale))


@pytest.mark.parametrize("static", ["", "1"])
def test_the_progress_bar_shows_only_when_live(monkeypatch, capsys, static):
    monkeypatch.setenv("ROBUSTOPS_STATIC", static)
    replicate(draw, 5, seed=0)
    assert ("0/5" in capsys.readouterr().err) == (not static)


def test_an_estimate_and_a_band_have_student_s_interval():
    samples = np.array([3.0, 1.0, 4.0, 1.0, 5.0])
    expected = tuple(stats.ttest_1samp(samples, 0).confidence_interval())
    found = estimate(samples)
    assert (found.low, found.high) == pytest.approx(expected)
    fig, ax = plt.subplots()
    band(ax, [0, 1], np.c_[samples, samples])
    assert tuple(ax.dataLim.intervaly) == pytest.approx(expected)
    plt.close(fig)


def test_the_interval_of_a_ratio_covers_the_truth_95_times_in_100():
    rng = np.random.default_rng(0)
    base = rng.normal(10, 2, (1000, 60))
    top = 0.5 * base + rng.normal(1, 1, base.shape)
    found = [estimate(a, over=b) for a, b in zip(top, base, strict=True)]
    assert np.mean([e.low < 0.6 < e.high for e in found]) == pytest.approx(
        0.95, abs=0.02
    )


def test_one_sample_has_no_interval():
    with pytest.raises(ValueError, match="at least two"):
        estimate([1])


def test_a_resample_keeps_runs_together_and_favours_no_period():
    rng = np.random.default_rng(0)
    picks = np.array([resample(rng, 10, block=4) for _ in range(4000)])
    assert picks.shape == (4000, 10)
    always_next = (np.diff(picks) % 10 == 1).all(axis=0)
    assert np.flatnonzero(~always_next).tolist() == [3, 7]
    assert np.bincount(picks.ravel()) == pytest.approx([4000] * 10, rel=0.05)


@pytest.mark.parametrize(("size", "block", "name"), [(0, 1, "size"), (5, 0, "block")])
def test_a_resample_names_a_bad_argument(size, block, name):
    with pytest.raises(ValueError, match=name):
        resample(np.random.default_rng(0), size, block=block)
