"""Timing several things fairly on a machine whose speed drifts."""


def best_in_turns(timers, rounds):
    """The least that each of these calls returns. They take turns, so that a slow spell hits them all."""
    samples = [{key: timer() for key, timer in timers.items()} for _ in range(rounds)]
    return {key: min(sample[key] for sample in samples) for key in timers}
