"""Systems and settings for the travelling-wave tests."""

from mho.sim.waves.examples import trained_on, with_buses

IDEAL = {"ohm_per_km": 0.0, "earth_ohm_m": 0.0}


def trained(**wave):
    settings = trained_on("two-lines", 10)
    return settings.model_copy(update={"wave": settings.wave.model_copy(update=wave)})


def system(name="two-lines", nf=10, **recorder):
    return with_buses(name, nf).with_changes(wave={"before_ms": 9.0, "after_ms": 1.0} | recorder)


def lossless(scenario):
    others = {
        name: [each.model_copy(update=IDEAL) for each in getattr(scenario, name)] for name in ("next_line", "back_line")
    }
    return scenario.with_changes(line=IDEAL).model_copy(update=others)
