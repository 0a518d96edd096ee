"""Published comparisons, run again. Each module's `run` measures claims, and its docstring is the method."""

import importlib

from .outcome import Outcome

TITLES = {
    "frequency-response": "Frequency response by filter, rate and window",
    "weightings": "Window weightings",
    "anti-alias": "Butterworth against Chebyshev",
    "trajectories": "R-X-t trajectories under offset, oscillation and noise",
    "operate-time": "Operate time against rate and window",
    "error-frequency": "Error against the frequency of a contaminating oscillation",
    "combined": "Combined filters",
    "survey": "The DFT, least squares and the three-sample window",
    "estimators": "The Kalman estimator and the differential-equation algorithm",
    "word-length": "Error and area against word length",
    "catalogue": "Every filter in the whole relay",
    "adaptive-quadrilateral": "The adaptive quadrilateral on Cantú's two test systems",
    "tolerated-resistance": "Tolerated fault resistance against source ratio",
    "backup": "Inverse times, directions and the frequency's accuracy",
    "differential": "The transformer differential on 500 events",
    "inrush": "Inrush or fault, by a network, the 2nd harmonic and the flux slope",
    "wave-tables": "The travelling-wave element on Vázquez's Tables II and III",
    "wave-limits": "Where the travelling-wave element fails",
    "high-impedance": "The high-impedance fault detector beside two classical methods",
    "ct-restoration": "A saturated CT's current, restored by a network and by least squares",
}


def run_study(name: str) -> tuple[Outcome, str]:
    """The outcome, and the method in words."""
    module = importlib.import_module(f"{__name__}.{name.replace('-', '_')}")
    return module.run(), " ".join((module.__doc__ or "").split())
