"""The summary, JSON, progress, the profile, and the options that shape a result."""
import fcntl
import json
import math
import os
import pty
import re
import select
import struct
import termios

import numpy as np
import pytest

from harness import TIMEOUT, assert_same_bytes, datasets, run, run_json, start, write_csv

ENDLESS = ["--replicates", "1e6", "--particles", "1e4", "--seed", 1]
PROGRESS = r"\d+%  replicate [\d,]+ of 1,000,000, about .+ left"


def strict_json(text):
    def refuse(word):
        raise ValueError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


def test_json_has_the_likelihood_of_the_result_to_the_last_bit(walk):
    done = run("filter", *walk(), "--replicates", 5, "--out", "out.h5", "--json", ranks=2)
    report = strict_json(done.stdout)
    replicates = datasets("out.h5")["filter/replicate_log_likelihood"]
    assert report["replicate_log_likelihood"] == replicates.tolist()
    assert report["log_likelihood"] == pytest.approx(math.log(np.exp(replicates).mean()), rel=1e-13)
    assert f'"log_likelihood": {report["log_likelihood"]:.17g},' in done.stdout
    assert report["standard_error"] > 0
    assert 0 < report["run_seconds"] < report["total_seconds"]

    assert f"--seed {report['seed']} " in done.stderr
    run("filter", *walk(), "--replicates", 5, "--out", "again.h5", "--seed", report["seed"])
    assert_same_bytes("out.h5", "again.h5")
    assert run_json("filter", *walk())["seed"] != report["seed"]


def test_any_label_name_or_seed_stays_valid_json():
    label = 'say "é\\" \U0001F41F'
    write_csv("data.csv", when=["first", '"' + label.replace('"', '""') + '"'], y=[0, 9])
    done = run("filter", "--model", "linear-gaussian", "--data", "data.csv", "--time", "when",
               "--seed", 2**64 - 1, "--out", "caf\udce9.h5", "--json")
    report = strict_json(done.stdout.encode("utf-8"))
    assert report["ess"]["min_at"] == label
    assert report["out"] == "caf\ufffd.h5" and os.path.exists("caf\udce9.h5")
    assert int(report["seed"]) == 2**64 - 1
    assert report["standard_error"] is None


def test_summary_is_short_and_printed_once(walk):
    words = ["filter", *walk(), "--seed", 4, "--out", "out.h5"]
    text = run(*words, ranks=3).stdout
    result = datasets("out.h5")
    assert text.count("log-likelihood") == 1 and len(text.splitlines()) < 25
    assert f"{result['filter/replicate_log_likelihood'][0]:.4f}" in text
    last = re.search(r"^  1912 +x +(\S+) +(\S+)", text, re.MULTILINE)
    assert float(last[1]) == pytest.approx(result["filter/mean"][-1, 0], abs=1e-3)
    assert float(last[2]) == pytest.approx(result["filter/variance"][-1, 0] ** 0.5, abs=1e-3)
    quiet = run(*words, "--quiet")
    assert (quiet.stdout, quiet.stderr) == ("", "")


def test_fit_shows_its_estimates_and_warnings(walk):
    words = ["fit", *walk(), "--prior", "q=gamma(2,2)", "--iterations", 20, "--burn-in", 5,
             "--chains", 2, "--particles", 10, "--seed", 4, "--out", "out.h5"]
    done = run(*words, ranks=2)
    report = run_json(*words)
    estimate = report["estimates"]["q"]
    assert estimate["mean"] == pytest.approx(datasets("out.h5")["posterior/q"].mean())
    row = [float(word) for word in re.search(r"^  q +(.*)", done.stdout, re.MULTILINE)[1].split()]
    assert row[:6] == pytest.approx(
        [estimate[name] for name in ("mean", "sd", "q5", "median", "q95", "r_hat")], abs=0.006)
    assert "q" not in report["parameters"] and report["warnings"]
    assert all(done.stderr.count(f"shoal: warning: {text}\n") == 1 for text in report["warnings"])


def test_missing_cells_carry_no_information():
    write_csv("data.csv", t=range(1, 7), y=[0.5, None, "NA", "NaN", -999, 1.5])
    text = run("filter", "--model", "linear-gaussian", "--data", "-", "--time", "t", "--missing",
               "-999", "--out", "out.h5", ranks=2, input=open("data.csv").read()).stdout
    result = datasets("out.h5")
    assert "4 values missing" in text
    assert (result["filter/log_likelihood"] == 0).tolist() == [False, *[True] * 4, False]
    assert result["filter/ess"][1:5].tolist() == [1000] * 4


def test_thinning_quantiles_and_leaving_paths_out(walk):
    words = ["smooth", *walk(), "--burn-in", 2, "--particles", 20, "--chains", 3, "--seed", 4]
    run(*words, "--iterations", 12, "--out", "all.h5")
    run(*words, "--iterations", 4, "--thin", 3, "--quantiles", "0.9,0.1", "--out", "thin.h5")
    run(*words, "--iterations", 12, "--no-paths", "--out", "bare.h5")
    full, thin, bare = map(datasets, ["all.h5", "thin.h5", "bare.h5"])
    assert full["posterior/x"].shape == (3, 12, 12, 1)
    assert np.array_equal(thin["posterior/x"], full["posterior/x"][:, 2::3])
    assert thin["smoother/quantile"].shape == (12, 2, 1)
    assert "posterior/x" not in bare
    assert np.array_equal(bare["smoother/mean"], full["smoother/mean"])


def test_particle_count_changes_at_the_step_named():
    write_csv("data.csv", t=range(1, 6), y=["NA"] * 5)
    run("filter", "--model", "linear-gaussian", "--data", "data.csv", "--time", "t",
        "--particles", "40,7@3,2^6@5", "--out", "out.h5")
    assert datasets("out.h5")["filter/ess"].tolist() == [40, 40, 7, 7, 64]


def test_profile(walk):
    words = ["filter", *walk(), "--particles", "1e4", "--profile", "--seed", 4, "--out", "out.h5"]
    alone, shared = (run_json(*words, ranks=ranks)["profile"] for ranks in (1, 3))
    assert (alone["messages"], alone["bytes_sent"]) == (0, 0)
    assert shared["bytes_sent"] >= 8 * shared["parents_sent"] >= 8 * shared["messages"] > 0
    assert shared["collectives"] >= 12
    assert all(shared["seconds"][phase] > 0
               for phase in ("move", "weigh", "reduce", "resample", "migrate", "io"))
    assert re.search(r"move.*weigh.*reduce.*resample.*migrate.*I/O.*bytes sent",
                     run(*words).stdout, re.DOTALL)


def test_pilot(walk):
    words = ["pilot", *walk(), "--particles", 50, "--seed", 4]
    report = run_json(*words, ranks=2)
    assert report["trials"][0]["particles"] == 50
    assert f"--particles {report['particles']}." in run(*words).stdout


def test_info(walk):
    run("filter", *walk(), "--seed", 4, "--checkpoint", "saved.h5", "--stop-after", 5, status=75)
    text = run("info", "saved.h5", ranks=2).stdout
    assert text.count("intact checkpoint") == 1 and "5 of 12 steps" in text
    run("resume", "saved.h5", "--out", "out.h5")
    report = run_json("info", "out.h5")
    assert (report["kind"], report["finished"], report["settings"]["seed"]) == ("result", True, "4")


def read_until(descriptor, pattern):
    seen = b""
    while not re.search(pattern, seen.decode(errors="replace")):
        assert select.select([descriptor], [], [], TIMEOUT)[0], seen
        seen += (more := os.read(descriptor, 4096))
        assert more, seen
    return seen.decode()


@pytest.mark.parametrize("ranks, columns", [(1, 100), (2, 100), (1, 40)])
def test_progress_is_a_bar_on_a_terminal(walk, ranks, columns):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    with start("filter", *walk(), *ENDLESS, ranks=ranks, stderr=terminal):
        os.close(terminal)
        frames = read_until(screen, r"(\r[^\r\n]+%[^\r\n]+){3}\r").split("\n")[-1].split("\r")[1:-1]
    os.close(screen)
    assert all(len(frame) < columns for frame in frames)
    assert columns < 80 or all(re.match(r"\[#*-+\] +" + PROGRESS, frame) for frame in frames)


def test_progress_is_plain_lines_in_a_log(walk):
    with start("filter", *walk(), *ENDLESS, ranks=2) as job:
        seen = read_until(job.process.stderr.fileno(), "left\n")
    assert re.fullmatch("shoal: +" + PROGRESS, seen.splitlines()[-1]) and "\r" not in seen
