"""Results as text."""

from collections import Counter
from statistics import median

from .runner import Run


def run_of(result):
    return Run(result["seed"], result["days"], result["mishaps_a_day"], result["method"], tuple(result["without"]))


def of_seed(result):
    """Return a line, and for each failure its time, the mishaps before it and the command that replays it."""
    counts = f"{sum(result['mishaps'].values())} mishaps, {sum(result['checks'].values())} checks"
    verdict = "FAILED" if result["failures"] else "passed"
    lines = [f"seed {result['seed']} {verdict}: {counts}, commands {result['commands']}, {result['cpu_seconds']} CPU s"]
    for failure in result["failures"]:
        lines.append(f"  seed {result['seed']} at {failure['at']}, {failure['check']}: {failure['text']}")
        lines += [f"      {each}" for each in failure["recent"]]
    return "\n".join(lines + [f"  Replay it with: {run_of(result).command}"] * bool(result["failures"]))


def of_all(results):
    failed, seconds = [each["seed"] for each in results if each["failures"]], [each["cpu_seconds"] for each in results]
    lines = []
    for what in ("mishaps", "checks"):
        counts = sum((Counter(each[what]) for each in results), Counter())
        lines += [f"{what.capitalize()}: {counts.total()}", *(f"{n:10}  {name}" for name, n in sorted(counts.items()))]
    lines.append("Memory at the end of each day, as the median of the seeds:\n       day    RSS, MB  Peakless, kB")
    for day in range(max(len(each["rss_mb"]) for each in results)):
        rss_mb, kb = ([*filter(None, (_on(each[key], day) for each in results))] for key in ("rss_mb", "retained_kb"))
        lines.append(f"{day + 1:10} {median(rss_mb):10.1f} {median(kb or [float('nan')]):13.0f}")
    lines.append(f"CPU seconds for a seed: {min(seconds)} to {max(seconds)}, median {median(seconds):.1f}")
    lines.append(f"{len(results) - len(failed)} of {len(results)} seeds passed" + f"; failed: {failed}" * bool(failed))
    return "\n".join(lines)


def _on(values, day):
    return values[day] if day < len(values) else None
