"""Runs dio beside its peers as whole processes, and prints the ratios. scripts/bench sets it up and starts it."""

import json
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass

DIO = "target/release/dio"
ROOTS = ["fixtures/omega.dio", "--def", "roots"]


@dataclass
class Job:
    name: str
    command: list[str]
    expected: str | None
    bits: int = 0
    stdin: str = ""
    repeats: int = 1

    def run(self) -> float:
        start = time.perf_counter()
        output = subprocess.run(self.command, input=self.stdin, capture_output=True, text=True, check=True).stdout
        seconds = time.perf_counter() - start
        if self.expected is not None and output.split()[-1] != self.expected:
            sys.exit(f"{self.name} gave {output!r}, not {self.expected}")
        return seconds

    def megabytes(self) -> float:
        command = ["/usr/bin/time", "-f", "%M", *self.command]
        report = subprocess.run(command, input=self.stdin, capture_output=True, text=True, check=True).stderr
        return int(report.split()[-1]) / 1024


def output_of(*words: str) -> str:
    return subprocess.run([DIO, *words], capture_output=True, text=True, check=True).stdout


def dio(name: str, source: list[str], n: int, *flags: str, repeats: int = 1) -> Job:
    """An evaluation, whose result has to be that of enumeration."""
    words = [*source, f"n={n}"]
    bits = int(json.loads(output_of("explain", *words, "--format", "json"))["counts"][0]["w_bits"])
    expected = output_of("eval", *words, "--engine", "direct").split()[-1]
    return Job(name, [DIO, "eval", *words, *flags], expected, bits, repeats=repeats)


def jobs() -> list[Job]:
    one = ("--threads", "1")
    small, large = dio("roots(480)", ROOTS, 480, repeats=20), dio("roots(2880), one thread", ROOTS, 2880, *one)
    peers = [sys.executable, "benches/peers.py"]
    gp = ["gp", "-q", "-f", "-s", "1G", "benches/closed.gp"]
    return [
        small,
        dio("roots(480), --engine gmp", ROOTS, 480, "--engine", "gmp"),
        dio("roots(480), --engine direct", ROOTS, 480, "--engine", "direct"),
        Job("roots(480), closed form in gmpy2", [*peers, "closed", "480"], small.expected, small.bits),
        Job("roots(480), closed form in PARI/GP", gp, small.expected, small.bits, "print(roots(480))"),
        large,
        dio("roots(2880), two threads", ROOTS, 2880, "--threads", "2"),
        dio("roots(2880), --engine direct", ROOTS, 2880, "--engine", "direct"),
        Job("roots(2880), rows in gmpy2", [*peers, "rows", "2880"], large.expected, large.bits),
        Job("bare popcount", ["target/release/examples/popcount", str(large.bits)], None, large.bits),
        dio("roots(1710)", ROOTS, 1710, *one),
        dio("roots(3685)", ROOTS, 3685, *one),
        dio("sigma(120)", ["fixtures/sigma.dio"], 120, *one),
        dio("sigma(120), --engine direct", ["fixtures/sigma.dio"], 120, "--engine", "direct"),
        dio("phi(540)", ["fixtures/phi.dio"], 540, *one),
        dio("catalan(1100)", ["fixtures/catalan.dio"], 1100, *one),
    ]


def main() -> None:
    listed = jobs()
    # The rounds are interleaved, so that a slow spell of the machine falls on every job alike.
    rounds = [[statistics.median(job.run() for _ in range(job.repeats)) for job in listed] for _ in range(5)]
    seconds = {job.name: statistics.median(times) for job, times in zip(listed, zip(*rounds, strict=True), strict=True)}
    rate = {job.name: job.bits / seconds[job.name] for job in listed}
    print("| job | bits of W | seconds | MB |\n|---|---|---|---|")
    for job in listed:
        print(f"| {job.name} | {job.bits:.1e} | {seconds[job.name]:.3g} | {job.megabytes():.0f} |")
    print("\n| bits a second of | over those of | ratio | target |\n|---|---|---|---|")
    one_thread = "roots(2880), one thread"
    for name, other, least, most in [
        ("roots(480)", "roots(480), closed form in gmpy2", 500, None),
        ("roots(480)", "roots(480), closed form in PARI/GP", 500, None),
        ("roots(480), --engine gmp", "roots(480), closed form in gmpy2", 1, None),
        (one_thread, "roots(2880), rows in gmpy2", 2, None),
        (one_thread, "bare popcount", 0.25, None),
        ("roots(2880), two threads", one_thread, 1.7, None),
        ("sigma(120)", one_thread, 0.25, None),
        ("phi(540)", one_thread, 0.25, None),
        ("catalan(1100)", one_thread, 0.25, None),
        ("roots(3685)", "roots(1710)", 0.77, 1.3),
    ]:
        ratio = rate[name] / rate[other]
        target = f"at least {least}" if most is None else f"{least} to {most}"
        verdict = "" if least <= ratio <= (most or ratio) else ", MISSED"
        print(f"| {name} | {other} | {ratio:.3g} | {target}{verdict} |")


if __name__ == "__main__":
    main()
