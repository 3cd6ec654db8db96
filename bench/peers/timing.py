"""How the peers time their work."""
import statistics
import time


def median_ms(work, runs=5):
    """The median time of `work` after one run to warm up."""
    work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)
