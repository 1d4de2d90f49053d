from types import SimpleNamespace

from rotorhdl.targets import forecast


def test_the_pace_leaves_out_the_time_before_the_first_report(monkeypatch, caplog):
    """That time may go on compiling. Here 100 clocks then take a second, and 1,000 are left."""
    clock = SimpleNamespace(monotonic=lambda: now)
    monkeypatch.setattr(forecast, "time", clock)
    caplog.set_level("INFO", logger="rotorhdl")

    now = 0
    run = forecast.Forecast(1200, lambda fraction: None)
    now = 60
    run.reached(100)
    now = 61
    run.reached(200)
    assert caplog.messages == ["at this pace, about 1.2e+03 clocks, which should take about 10 s"]
