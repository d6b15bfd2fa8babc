"""The cases that pin release 1.0. tests/fixtures/record runs them on that release, and
test_release.py on today's build.

A case runs in a copy of the fixture's inputs/. It gives its parts as text, by name: the numbers of
one group of the result, the layout of a file, the JSON object and so on.
"""
import hashlib
import json
import re
import shlex
import shutil
from collections import defaultdict
from functools import partial
from pathlib import Path

import h5py
import numpy as np
from harness import SOURCE, launcher, run
from outside import BUILD, call

RELEASE = SOURCE / "tests" / "fixtures" / "release-1.0"
LIBRARY = BUILD / "src"
STOPPED = 75

# What differs between launches, machines or versions. Only the names of these are pinned.
UNPINNED = {"version", "created", "seconds", "ranks", "code_path", "launches", "model_source",
            "run_seconds", "total_seconds", "peak_memory_bytes", "continue", "bytes",
            "inference_library_version", "_NCProperties"}
LATER_ATTRIBUTES = {"coordinates", "time_unit"}


def digests(parts):
    return {name: hashlib.sha256(text.encode()).hexdigest()[:10] for name, text in parts.items()}


def copy_inputs():
    shutil.copytree(RELEASE / "inputs", ".", dirs_exist_ok=True)


# ---- What a file or an output is made of ----

def stored_type(kind):
    """Tells fixed from variable strings, and ASCII from UTF-8."""
    return str(h5py.check_string_dtype(kind) or kind.str)


def is_later_coordinate(node):
    """Release 1.0 had no times beside their labels."""
    return Path(node.name).name == "date" and "calendar" in node.attrs


def attribute_lines(node):
    for name in node.attrs:
        if name in LATER_ATTRIBUTES:
            continue
        if name == "DIMENSION_LIST":
            yield f"{node.name} over {[node.file[scale].name for (scale,) in node.attrs[name]]}"
        elif name in UNPINNED or name == "REFERENCE_LIST":
            yield f"{node.name} @{name}"
        else:
            kind = stored_type(node.attrs.get_id(name).dtype)
            yield f"{node.name} @{name} {kind} {np.asarray(node.attrs[name]).tolist()!r}"


def file_parts(path, layout=True, prefix=""):
    """Groups, datasets and attributes come in the order in which a reader lists them."""
    parts = defaultdict(list)

    def visit(node):
        part = {"/": "attributes", "/settings": "settings"}.get(node.name, "layout")
        if layout or part != "layout":
            parts[part] += attribute_lines(node)
        if isinstance(node, h5py.Group):
            parts["layout"].append(node.name)
            for child in node.values():
                if not is_later_coordinate(child):
                    visit(child)
        else:
            parts["layout"].append(f"{node.name} {node.shape} {stored_type(node.dtype)}")
            group = node.name.split("/")[1]
            parts["data" if group.endswith("data") else group].append(
                f"{node.name} {np.asarray(node[()]).tolist()!r}")

    with h5py.File(path, "r") as file:
        visit(file["/"])
    return {prefix + name: "\n".join(lines) for name, lines in parts.items()
            if layout or name not in ("layout", "data")}


def json_part(text):
    """The parsed object, in which 1 and 1.0 differ."""
    def masked(members):
        return {name: None if name in UNPINNED else value for name, value in members.items()
                if name not in LATER_ATTRIBUTES and not name.endswith("/date")}

    return json.dumps(json.loads(text, object_hook=masked), indent=1, sort_keys=True)


def untimed(text):
    return re.sub(r"(?m)^Took .*\n", "", text)


def warnings(done):
    return "\n".join(line for line in done.stderr.splitlines() if "warning" in line)


# ---- Kinds of case ----

def seeded(line):
    command, *options = shlex.split(line)
    return [command, "--seed", "1", *options]


def result(line, layout=True):
    done = run(*seeded(line), "--out", "result.h5", "--json")
    return {**file_parts("result.h5", layout), "json": json_part(done.stdout)}


def numbers(line):
    """For cases whose files are laid out like many others."""
    return result(line, layout=False)


def save(line, steps, checkpoint):
    return run(*seeded(line), "--checkpoint", checkpoint, "--stop-after", steps, "--json",
               status=STOPPED)


def everything(line, stop_after, tables=""):
    """The result, the summary, a checkpoint in mid-sweep, and some tables as CSV."""
    parts = result(line)
    done = run(*seeded(line))
    parts |= {"printed": untimed(done.stdout), "warnings": warnings(done)}
    parts["stopped-json"] = json_part(save(line, stop_after, "saved.h5").stdout)
    parts |= file_parts("saved.h5", prefix="checkpoint-")
    for draws in Path().glob("saved.h5.draws"):
        parts["checkpoint-draws"] = draws.read_bytes().hex(" ", -8)
    for table in tables.split():
        choice = [] if table == "default" else ["--table", table]
        parts[f"csv-{table}"] = run("export", "result.h5", *choice).stdout
    if tables:
        parts["info-json"] = json_part(run("info", "result.h5", "--json").stdout)
    return parts


def pilot(line):
    return {"json": json_part(run(*seeded(line), "--json").stdout),
            "printed": run(*seeded(line)).stdout}


def simulation(model):
    return {"csv": run(*seeded(f"simulate --model {model} --out -")).stdout}


def on_simulated(line, model, design=""):
    run(*seeded(f"simulate --model {model} --steps 9 {design} --out simulated.csv"))
    return result(f"{line} --model {model} --data simulated.csv")


# ---- The command's cases ----

WALK = "--model linear-gaussian --data walk.csv --time year"
PAIR = "--model linear-gaussian --data pair.csv --time day"
PUSHED = "--data pushed.csv --time hour"
LEVEL = f"--model conjugate.c {PUSHED}"
SIR = "--model sir --data cases.csv --time day"
CHAIN = "--iterations 12 --burn-in 2"
FIT = "--particles 19 --iterations 40 --burn-in 30"

ANY_COUNT = """
    systematic stratified multinomial residual-multinomial residual-stratified residual-systematic
    mean-partition-stratified mean-partition-systematic hilbert-stratified hilbert-systematic
    chopthin optimal islands:2 power:0.5 adaptive:0.5 mixture:systematic=0.5,multinomial=0.5
    chopthin:9 mean-partition-multinomial hilbert-multinomial hilbert-residual-stratified
    residual-mean-partition-systematic islands:3:stratified islands:11:multinomial
    power:2:residual-multinomial adaptive:0.7:chopthin adaptive:0.6:power:0.5:hilbert-stratified
    mixture:optimal=1,islands:4=2,stratified=1""".split()
SAME_COUNT = """
    killing none partial:0.5 partial:0.3:multinomial power:0.5:killing
    mixture:partial:0.5=0.7,none=0.3""".split()

PATH_OPTIONS = {
    "plain": f"{WALK} --particles 31",
    "two particles": f"{WALK} --particles 2",
    "many blocks": f"{PAIR} --particles 2503",
    "threshold": f"{WALK} --particles 31 --ess-threshold 0.5",
    "never resampled": f"{WALK} --particles 31 --ess-threshold 0",
    "stages": f"{PAIR} --particles 31,70@3,9@6 --ess-threshold 0.6",
    "quantiles": f"{PAIR} --particles 31 --quantiles 0.01,0.5,0.9",
    "uneven weights": f"{WALK} --particles 31 --resampling chopthin --ess-threshold 0.8",
    "look-ahead": f"--model ahead.c {PUSHED} --particles 31",
    "look-ahead threshold": f"--model ahead.c {PUSHED} --particles 31,50@4 --ess-threshold 0.5",
    "guided": f"--model guided.c {PUSHED} --particles 31",
}

MODELS = {"linear-gaussian": "--set a=0.9,m0=1", "stochastic-volatility": "", "binary": "",
          "sir": "--set i0=5", "lorenz-96": "--set d=10"}

PRIORS = ["a=uniform(-1,1.5)", "m0=normal(1,2)", "q=normal(1,2)", "q=half-normal(2)",
          "r=log-normal(0,1)", "a=beta(4,2)", "q=gamma(2,1.5)", "r=inverse-gamma(3,2)",
          "q=uniform(40,50)"]

TWO_PRIORS = "--prior q=log-normal(0,1) --prior r=uniform(0.1,4)"
AWKWARD = "--prior a=uniform(0,2) --prior gain=normal(1,1) --set a=0.7"
CHAIN_TABLES = "default series paths"
FIT_TABLES = "default series draws paths summary"

# The command line, the steps before a checkpoint, and the tables to export.
METHODS = {
    "filter": (f"filter {WALK}", 5, "default"),
    "filter replicates": (f"filter {PAIR} --particles 300,40@5 --replicates 3 --quantiles 0.1,0.5 "
                          "--ess-threshold 0.6", 13, "default series replicates"),
    "filter collapse": (f"filter {WALK} --set r=0.001 --seed 18446744073709551615", 11),
    "filter covariates": (f"filter {LEVEL} --particles 50 --quantiles 0.5", 4, "series"),
    "smooth": (f"smooth {WALK} --particles 9 --iterations 20", 170, CHAIN_TABLES),
    "smooth chains": (f"smooth {PAIR} --particles 9 {CHAIN} --chains 3 --thin 2 --path trace", 67,
                      CHAIN_TABLES),
    "smooth first sweep": (f"smooth {PAIR} --particles 9 {CHAIN} --burn-in 0 --path backward", 4),
    "smooth no paths": (f"smooth {WALK} --particles 9 {CHAIN} --no-paths --chains 2", 67),
    "smooth quantiles": (f"smooth {WALK} --particles 9 {CHAIN} --no-paths --quantiles 0.3", 67),
    "smooth stuck": (f"smooth {WALK} --particles 2 --iterations 200 --quantiles none --path trace",
                     67),
    "gibbs": (f"fit {WALK} --particles 9 --iterations 300 {TWO_PRIORS}", 6100, FIT_TABLES),
    "gibbs chains": (f"fit {PAIR} {FIT} {TWO_PRIORS} --set q=2 --chains 3 --thin 2 --no-paths "
                     "--path backward", 301, "default"),
    "gibbs own update": (f"fit {LEVEL} {FIT} --chains 2", 333),
    "gibbs own update and priors": (f"fit {LEVEL} {FIT} --prior r=gamma(2,2) --path trace", 155),
    "gibbs own update unused": (f"fit {LEVEL} {FIT} --prior q=gamma(2,2)", 333),
    "gibbs impossible proposals": (f"fit {LEVEL} {FIT} {AWKWARD} --chains 2", 333),
    "pmmh": (f"fit {WALK} --method pmmh --particles 30 --iterations 300 {TWO_PRIORS}", 6100,
             FIT_TABLES),
    "pmmh chains": (f"fit {PAIR} --method pmmh {FIT} {TWO_PRIORS} --chains 3 --thin 2 --no-paths "
                    "--ess-threshold 0.5", 301, "default"),
    "pmmh backward": (f"fit {WALK} --method pmmh {FIT} {TWO_PRIORS} --path backward", 155),
    "pmmh impossible proposals": (f"fit {LEVEL} --method pmmh {FIT} {AWKWARD} --chains 2", 333),
    "pmmh zero likelihoods": (f"fit {SIR} --method pmmh {FIT} --particles 3 --set i0=3 "
                              "--prior beta=log-normal(0.5,0.5) --prior gamma=gamma(2,4)", 333),
}

# The runs whose checkpoints, as the release wrote them, are kept.
CHECKPOINTS = {
    "sir-filter": (f"filter {SIR} --particles 41 --replicates 2 --quantiles 0.5", 14),
    "sir-pmmh": (f"fit {SIR} --method pmmh --particles 23 --iterations 8 --burn-in 4 --chains 2 "
                 "--prior beta=log-normal(0.5,0.5)", 76),
    "user-gibbs": (f"fit {LEVEL} --particles 11 --iterations 8 --burn-in 4 {AWKWARD}", 76),
    "user-backward": (f"smooth --model ahead.c {PUSHED} --particles 11,17@4 --iterations 5 "
                      "--burn-in 1 --path backward --ess-threshold 0.7", 36),
}


def scheme_cases():
    for scheme in ANY_COUNT + SAME_COUNT:
        many, few = ("701", "29") if scheme in SAME_COUNT else ("701,1303@3,97@6", "29,47@3,13@6")
        lines = {"filter": f"filter {PAIR} --particles {many}",
                 "trace": f"smooth {WALK} {CHAIN} --particles {few} --path trace",
                 "ancestor": f"smooth {PAIR} {CHAIN} --particles {few} --path ancestor"}
        for name, line in lines.items():
            yield f"scheme {scheme} {name}", partial(numbers, f"{line} --resampling {scheme}")


def path_cases():
    for name, options in PATH_OPTIONS.items():
        for rule in "trace", "backward", "ancestor":
            yield f"path {rule} {name}", partial(numbers, f"smooth {options} {CHAIN} --path {rule}")


def model_cases():
    for name, values in MODELS.items():
        model = f"{name} {values}"
        yield f"model {name} simulate", partial(simulation, f"{model} --steps 30")
        yield f"model {name} filter", partial(on_simulated, "filter --quantiles 0.5", model)
        yield f"model {name} smooth", partial(on_simulated, f"smooth --particles 40 {CHAIN}", model)
    for name, design in ("linear-gaussian", "--width 9"), ("lorenz-96", "--width 7"):
        yield f"model {name} wide", partial(
            on_simulated, f"smooth --particles 40 {CHAIN} --path backward", name, design)
    yield "model conjugate.c simulate", partial(simulation, f"conjugate.c {PUSHED}")


def under_budget(line, stop_after):
    """A series so long that the budget holds only some of its generations."""
    run(*seeded("simulate --model linear-gaussian --steps 100 --out long.csv"))
    return everything(f"{line} --model linear-gaussian --data long.csv --particles 503 --burn-in 1 "
                      "--iterations 2 --path backward --history-budget 300K", stop_after)


def method_cases():
    for name, arguments in METHODS.items():
        yield f"method {name}", partial(everything, *arguments)
    yield "method smooth budget", partial(under_budget, "smooth --ess-threshold 0.7", 250)
    yield "method gibbs budget", partial(under_budget, "fit --prior q=gamma(2,2)", 250)
    yield "method pilot", partial(pilot, f"pilot {WALK} --particles 200")
    yield "method pilot priors", partial(pilot, f"pilot {PAIR} --prior r=uniform(0.01,0.1)")
    yield "method pilot zero likelihoods", partial(pilot, f"pilot {SIR} --particles 2")
    for prior in PRIORS:
        for method in "gibbs", "pmmh":
            yield f"prior {prior} {method}", partial(
                numbers, f"fit {WALK} {FIT} --chains 2 --method {method} --prior {prior}")
    for name, (line, _) in CHECKPOINTS.items():
        yield f"unbroken {name}", partial(result, line)


CASES = dict([*scheme_cases(), *path_cases(), *model_cases(), *method_cases()])


# ---- Programs and model objects ----

# Contraction would change the last bits. The other two let loops be vectorised.
FLAGS = ["-std=c11", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]


def build_model(name, headers):
    call("cc", *FLAGS, "-O3", "-fPIC", "-shared", f"-I{headers}", f"{name}.c", "-o", f"{name}.so")


def build_program(name, headers, *more):
    call("mpicc", *FLAGS, f"-I{headers}", RELEASE / f"{name}.c", *more, "-o", name,
         f"-L{LIBRARY}", f"-Wl,-rpath,{LIBRARY}", "-lshoal", "-lm")
    return Path(name).resolve()


def build_laws(headers):
    return build_program("laws", headers, "-O2", "-ftree-vectorize")


def build_client():
    return build_program("client", RELEASE / "include", RELEASE / "inputs" / "conjugate.c")


def program_cases(program, ranks=1):
    """The parts of each case that a program prints."""
    lines = defaultdict(lambda: defaultdict(list))
    for line in call(*launcher(ranks), program).stdout.splitlines():
        case, part, text = line.split("\t")
        lines[case][part].append(text)
    return {case: {part: "\n".join(texts) for part, texts in parts.items()}
            for case, parts in lines.items()}


def registries():
    """The names of the schemes, the built-in models and the library's symbols."""
    symbols = call("nm", "-D", "--defined-only", "-j", LIBRARY / "libshoal.so").stdout
    return {"schemes": [entry["example"] for entry in listing("schemes")],
            "models": [entry["name"] for entry in listing("models")],
            "symbols": sorted(name for name in symbols.split() if "shoal_" in name)}


def listing(command):
    return json.loads(run(command, "--json").stdout)[command]
