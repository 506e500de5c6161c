"""Runs dio beside its peers as whole processes, and prints the ratios. scripts/bench sets it up and starts it."""

import json
import math
import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass

DIO = "target/release/dio"
ROOTS = ["fixtures/omega.dio", "--def", "roots"]
PRIME = ["fixtures/nth-prime.dio"]
PAIRS = [f"x{i}" for i in range(28)]
SHORT_SIDES = f"count {{ {', '.join(PAIRS)} : {' + '.join(f'{i + 1}*{x}' for i, x in enumerate(PAIRS))} = n }}"
PYTHON_LOOP = (
    "print('     n  f(n)')\nfor n in range(1, 100001):\n    print(f'{n:6}  {n*n + 1}')"
)
# Two cores of a virtual machine are seldom both undisturbed, so a job on two threads needs many rounds.
ROUNDS = 25


@dataclass
class Job:
    name: str
    command: list[str]
    expected: str | None
    bits: int = 0
    stdin: str = ""
    # A job of several seconds needs fewer rounds.
    rounds: int = ROUNDS

    def run(self) -> float:
        start = time.perf_counter()
        output = subprocess.run(
            self.command, input=self.stdin, capture_output=True, text=True, check=True
        ).stdout
        seconds = time.perf_counter() - start
        if self.expected is not None and output.split()[-1] != self.expected:
            sys.exit(f"{self.name} gave {output!r}, not {self.expected}")
        return seconds

    def megabytes(self) -> float:
        command = ["/usr/bin/time", "-f", "%M", *self.command]
        report = subprocess.run(
            command, input=self.stdin, capture_output=True, text=True, check=True
        ).stderr
        return int(report.split()[-1]) / 1024


def output_of(*words: str) -> str:
    return subprocess.run(
        [DIO, *words], capture_output=True, text=True, check=True
    ).stdout


def table_bits(words: list[str]) -> int:
    """The bits of all the tables of the layers together, without their gaps."""
    text = output_of("explain", *words)
    sides = {
        name: int(side) for name, side in re.findall(r"<= (\w+) <= .* side (\d+)", text)
    }
    width = int(re.findall(r"w = .*, here (\d+)", text)[0])
    tables = [axes.split(", ") for axes in re.findall(r"T_\d+ over ([^:]*):", text)]
    return width * sum(
        math.prod(sides.get(axis, 1) for axis in axes) for axes in tables
    )


def dio(
    name: str,
    words: list[str],
    *flags: str,
    expected: str | None = None,
    rounds: int = ROUNDS,
) -> Job:
    """An evaluation, whose result has to be that of enumeration unless it is given."""
    count = json.loads(output_of("explain", *words, "--format", "json"))["counts"][0]
    bits = table_bits(words) if count["method"] == "layers" else int(count["w_bits"])
    expected = expected or output_of("eval", *words, "--engine", "direct").split()[-1]
    return Job(
        name,
        [DIO, "eval", *words, "--threads", "1", *flags],
        expected,
        bits,
        rounds=rounds,
    )


def subsets(n: int) -> str:
    """The subsets of 1..28 with the sum n."""
    ways = [1] + [0] * n
    for part in range(1, len(PAIRS) + 1):
        ways = [
            count + (ways[total - part] if total >= part else 0)
            for total, count in enumerate(ways)
        ]
    return str(ways[n])


def jobs() -> list[Job]:
    peers, gp = (
        [sys.executable, "benches/peers.py"],
        ["gp", "-q", "-f", "-s", "3G", "benches/closed.gp"],
    )
    small, large = (
        dio("roots(480)", [*ROOTS, "n=480"]),
        dio("roots(2880)", [*ROOTS, "n=2880"]),
    )
    listed = [
        small,
        dio("roots(480), --engine gmp", [*ROOTS, "n=480"], "--engine", "gmp", rounds=2),
        Job(
            "roots(480), closed form in gmpy2",
            [*peers, "closed", "480"],
            small.expected,
            small.bits,
            rounds=2,
        ),
        Job(
            "roots(480), closed form in PARI/GP",
            gp,
            small.expected,
            small.bits,
            "print(roots(480))",
            rounds=2,
        ),
        large,
        dio("roots(2880), two threads", [*ROOTS, "n=2880"], "--threads", "2"),
        Job(
            "roots(2880), rows in gmpy2",
            [*peers, "rows", "2880"],
            large.expected,
            large.bits,
            rounds=3,
        ),
        Job(
            "bare popcount",
            ["target/release/examples/popcount", str(large.bits)],
            None,
            large.bits,
        ),
        dio("roots(2880), --engine direct", [*ROOTS, "n=2880"], "--engine", "direct"),
        Job(
            "roots(2880), loops in PARI/GP",
            gp,
            large.expected,
            large.bits,
            "print(roots_by_loops(2880))",
        ),
        dio("roots(1710)", [*ROOTS, "n=1710"]),
        dio("roots(3685)", [*ROOTS, "n=3685"]),
        dio("sigma(120)", ["fixtures/sigma.dio", "n=120"]),
        dio("catalan(1100)", ["fixtures/catalan.dio", "n=1100"]),
        dio(
            "28 sides of 2",
            ["-e", f"{SHORT_SIDES} with t = 2, u = 120", "n=150"],
            expected=subsets(150),
        ),
    ]
    for n in (100, 300):
        own = dio(f"prime({n})", [*PRIME, f"n={n}"])
        listed += [
            own,
            dio(
                f"prime({n}), --engine gmp",
                [*PRIME, f"n={n}"],
                "--engine",
                "gmp",
                rounds=3,
            ),
            Job(
                f"prime({n}), whole in gmpy2",
                [*peers, "prime", str(n)],
                own.expected,
                own.bits,
                rounds=3,
            ),
            Job(
                f"prime({n}), whole in PARI/GP",
                gp,
                own.expected,
                own.bits,
                f"print(layered_prime({n}))",
                rounds=3,
            ),
        ]
    last = str(100000**2 + 1)
    return [
        *listed,
        dio("prime(500)", [*PRIME, "n=500"]),
        dio("prime(1000)", [*PRIME, "n=1000"]),
        dio("prime(1000), two threads", [*PRIME, "n=1000"], "--threads", "2"),
        dio("prime(1350)", [*PRIME, "n=1350"]),
        dio("pi(10000)", [*PRIME, "--def", "pi", "m=10000"]),
        dio(
            "pi(10000), two threads",
            [*PRIME, "--def", "pi", "m=10000"],
            "--threads",
            "2",
        ),
        dio("the library's prime(1000)", ["-e", "edition 2 prime(n)", "n=1000"]),
        dio(
            "the library's prime(1000), --engine gmp",
            ["-e", "edition 2 prime(n)", "n=1000"],
            "--engine",
            "gmp",
            rounds=3,
        ),
        dio("the library's primepi(10000)", ["-e", "edition 2 primepi(n)", "n=10000"]),
        Job(
            "prime(1000) by a sieve in PARI/GP",
            ["gp", "-q", "-f"],
            "7919",
            0,
            "print(prime(1000))",
        ),
        Job(
            "n^2 + 1 for n = 1..100000",
            [DIO, "eval", "-e", "n^2 + 1", "n=1..100000"],
            last,
        ),
        Job("the same in a Python loop", [sys.executable, "-c", PYTHON_LOOP], last),
    ]


# Two jobs, and the least and the most that the ratio of their speeds should be.
Target = tuple[str, str, float, float]

# Both sides do the same work: they compute the formula on big integers, or they enumerate.
LIKE_AGAINST_LIKE: list[Target] = [
    ("roots(480), --engine gmp", "roots(480), closed form in gmpy2", 1, math.inf),
    ("roots(480), --engine gmp", "roots(480), closed form in PARI/GP", 1, math.inf),
    ("prime(100), --engine gmp", "prime(100), whole in gmpy2", 0, math.inf),
    ("prime(100), --engine gmp", "prime(100), whole in PARI/GP", 0, math.inf),
    ("prime(300), --engine gmp", "prime(300), whole in gmpy2", 0, math.inf),
    ("prime(300), --engine gmp", "prime(300), whole in PARI/GP", 0, math.inf),
    ("roots(2880), --engine direct", "roots(2880), loops in PARI/GP", 3, math.inf),
]

# `stream` gets the same value without the formula's large numbers.
OF_THE_STREAM: list[Target] = [
    ("roots(480)", "roots(480), closed form in gmpy2", 500, math.inf),
    ("roots(480)", "roots(480), closed form in PARI/GP", 500, math.inf),
    ("roots(2880)", "roots(2880), rows in gmpy2", 2, math.inf),
    ("roots(2880)", "bare popcount", 0.5, math.inf),
    ("roots(2880), two threads", "roots(2880)", 1.7, math.inf),
    ("roots(3685)", "roots(1710)", 0.77, 1.3),
    ("sigma(120)", "roots(2880)", 0.25, math.inf),
    ("catalan(1100)", "roots(2880)", 0.5, math.inf),
    ("28 sides of 2", "roots(2880)", 0.5, math.inf),
    ("prime(100)", "prime(100), whole in gmpy2", 100, math.inf),
    ("prime(100)", "prime(100), whole in PARI/GP", 100, math.inf),
    ("prime(300)", "prime(300), whole in gmpy2", 0, math.inf),
    ("prime(300)", "prime(300), whole in PARI/GP", 0, math.inf),
    ("prime(1000)", "roots(2880)", 0.25, math.inf),
    ("pi(10000)", "roots(2880)", 0.25, math.inf),
    ("prime(1000), two threads", "prime(1000)", 1.7, math.inf),
    ("pi(10000), two threads", "pi(10000)", 1.7, math.inf),
    ("prime(1350)", "prime(500)", 0.77, 1.3),
    ("n^2 + 1 for n = 1..100000", "the same in a Python loop", 0.5, math.inf),
]


def main() -> None:
    # With it, the Python loop would write each line by itself.
    os.environ.pop("PYTHONUNBUFFERED", None)
    listed = jobs()
    seconds = dict.fromkeys((job.name for job in listed), math.inf)
    # The rounds are interleaved, so that a slow spell of the machine falls on every job alike.
    for turn in range(ROUNDS):
        for job in listed:
            if turn < job.rounds:
                seconds[job.name] = min(seconds[job.name], job.run())
    speed, missed = (
        {job.name: max(job.bits, 1) / seconds[job.name] for job in listed},
        [],
    )
    for targets in (LIKE_AGAINST_LIKE, OF_THE_STREAM):
        print("| the speed of | over that of | ratio |\n|---|---|---|")
        for name, other, least, most in targets:
            ratio = speed[name] / speed[other]
            print(f"| {name} | {other} | {float(format(ratio, '.3g')):g} |")
            if not least <= ratio <= most:
                missed.append(f"{name} over {other} is outside {least}..{most}")
        print()
    print("| job | bits | seconds | MB |\n|---|---|---|---|")
    for job in listed:
        bits = f"{job.bits:.1e}" if job.bits else ""
        print(
            f"| {job.name} | {bits} | {seconds[job.name]:.3g} | {job.megabytes():.0f} |"
        )
    print("", *missed, sep="\n")


if __name__ == "__main__":
    main()
