from tflex.engine.chart import Chart

def best_scores(
    chart: Chart, goal: int, count: int, heard: list[float], paths: list[int]
) -> list[float]: ...
