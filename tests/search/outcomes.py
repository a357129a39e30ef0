"""What must be equal when a run is repeated."""


def outcome(result):
    effort = result.iterations, result.evaluations, result.stopped_by
    return result.order.tolist(), result.history, result.events, effort
