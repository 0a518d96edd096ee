"""The charts of the ancillary elements' readings."""

import numpy as np

from ...model.settings import Settings
from ...sim.chart import COLOURS, GREY, Chart, Series
from ...sim.replaying import Replay

_MOST_POINTS = 4000
_TIME = "Time from the first sample (s)"
_PHASES = ("ia", "ib", "ic")


def ancillary_chart_names(settings: Settings) -> list[str]:
    measures, has_frequency = settings.measurements.enabled, settings.measurements.enabled or settings.frequency.enabled
    wanted = {
        "current-sizes": measures or settings.overcurrent.enabled,
        "harmonics": measures,
        "frequency": has_frequency,
        "frequency-rate": has_frequency,
        "restored-currents": settings.ct_restoration.enabled,
        "high-impedance": settings.high_impedance.enabled,
    }
    return [name for name, is_wanted in wanted.items() if is_wanted]


def ancillary_charts(result: Replay, focus: tuple[float, float], marks: dict[str, float]) -> list[Chart]:
    if result.trace.ancillary is None:
        return []
    settings, read, time_s = result.settings, result.trace.ancillary.readings, result.trace.time_s

    def line(name: str, values: np.ndarray, colour: int, *, is_dashed: bool = False, is_whole: bool = False) -> Series:
        rows = slice(None, None, 1 if is_whole else -(-len(time_s) // _MOST_POINTS))
        return Series(name, time_s[rows], values[rows], COLOURS[colour], "dashed" if is_dashed else "line")

    def levels(named: dict[str, float | None]) -> list[Series]:
        given = {name: level for name, level in named.items() if level}
        lines = [Series("", time_s[[0, -1]], [level] * 2, GREY, "dashed") for level in given.values()]
        places = focus[0] + (focus[1] - focus[0]) / 12 * (1 + np.arange(len(given)))
        return [*lines, Series("", places, list(given.values()), GREY, "text", list(given))] if given else []

    def chart(
        name: str, title: str, unit: str, series: list[Series], least: tuple[float, float] | None = None
    ) -> Chart:
        """Its axis spans at least `least`, so that the last digit's noise does not look like an event."""
        shown = np.concatenate([least or [], *(np.asarray(each.y) for each in series)])
        span = least and (np.nanmin(shown), np.nanmax(shown))
        y_range = span and (float(span[0] - np.ptp(span) / 10), float(span[1] + np.ptp(span) / 10))
        return Chart(name, title, _TIME, unit, series, focus, y_range, marks=marks)

    def current_sizes() -> Chart:
        series = [line(name.upper(), read[f"{name}_fundamental_a"] / 1000, index) for index, name in enumerate(_PHASES)]
        series += [
            line(f"{name.upper()} true RMS", read[f"{name}_true_rms_a"] / 1000, index, is_dashed=True)
            for index, name in enumerate(_PHASES)
        ]
        stages = enumerate(settings.overcurrent.stage * settings.overcurrent.enabled, 1)
        pickups = {f"Stage {number}": each.pickup_a / 1000 for number, each in stages if each.current == "phase"}
        return chart(
            "current-sizes", "Currents: fundamental and true RMS", "Primary kA", series + levels({**pickups}), (0, 0)
        )

    def harmonics() -> Chart:
        series = [
            line(f"{name.upper()} {label}", read[f"{name}_{order}_a"], index, is_dashed=order == "fifth")
            for order, label in (("second", "2nd"), ("fifth", "5th"))
            for index, name in enumerate(_PHASES)
        ]
        return chart("harmonics", "Harmonic currents", "Primary A", series, (0, settings.system.current_a / 50))

    frequency_stages = list(enumerate(settings.frequency.stage * settings.frequency.enabled, 1))

    def frequency() -> Chart:
        limits = {f"Stage {number}": each.below_hz or each.above_hz for number, each in frequency_stages}
        rated, series = settings.system.frequency_hz, [line("Frequency", read["frequency_hz"], 2), *levels(limits)]
        return chart("frequency", "Frequency, where it is valid", "Hz", series, (rated - 0.1, rated + 0.1))

    def rate() -> Chart:
        limits = {f"Stage {number}": each.rising_hz_s or -(each.falling_hz_s or 0) for number, each in frequency_stages}
        series = [line("Rate", read["rate_hz_s"], 2), *levels({**limits})]
        return chart("frequency-rate", "Rate of change of frequency, where it is valid", "Hz/s", series, (-0.2, 0.2))

    def restored() -> Chart:
        series = [
            line(f"{name.upper()} restored", read[f"{name}_restored_a"] / 1000, index, is_whole=True)
            for index, name in enumerate(_PHASES)
        ]
        for index, each in enumerate(result.inputs[3:6]):
            recorded = np.interp(time_s, result.record.time_s, each.channel.values) * each.factor / 1000
            series.append(line(f"{each.key.upper()} recorded", recorded, index, is_dashed=True, is_whole=True))
        return chart("restored-currents", "Currents as the network restores them", "Primary kA", series)

    def score() -> Chart:
        series = [line("Score", read["high_impedance_score"], 0)]
        return chart("high-impedance", "The network's score for a high-impedance fault", "Score", series, (0, 1))

    makers = {
        "current-sizes": current_sizes,
        "harmonics": harmonics,
        "frequency": frequency,
        "frequency-rate": rate,
        "restored-currents": restored,
        "high-impedance": score,
    }
    return [makers[name]() for name in ancillary_chart_names(settings)]
