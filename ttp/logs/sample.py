"""A made-up call log, saved as a Spanish-language spreadsheet would save it."""

import atexit
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

# Latitude, longitude, spread in degrees and share of the calls: four districts of Córdoba.
_DISTRICTS = np.array(
    [
        (-31.417, -64.185, 0.012, 0.45),
        (-31.370, -64.235, 0.015, 0.20),
        (-31.455, -64.165, 0.014, 0.20),
        (-31.400, -64.130, 0.012, 0.15),
    ]
)


def sample_log(days: int = 20, calls_a_day: float = 25, seed: int = 0) -> bytes:
    """Weekdays of synthetic calls. Three rows are spoilt on purpose, each in its own way."""
    rng = np.random.default_rng(seed)
    dates = pd.bdate_range("2024-03-13", periods=days).repeat(rng.poisson(calls_a_day, days) + 1)
    n = len(dates)
    hours = np.where(rng.random(n) < 0.6, rng.normal(10, 1.6, n), rng.normal(16, 2.0, n))
    times = (dates + pd.to_timedelta(np.round(60 * hours.clip(5, 23)), unit="min")).sort_values()
    lat, lon, spread, _ = _DISTRICTS[rng.choice(len(_DISTRICTS), n, p=_DISTRICTS[:, 3])].T
    log = pd.DataFrame(
        {
            "Fecha": times.strftime("%d/%m/%Y"),
            "Hora": times.strftime("%H:%M"),
            "Latitud": np.round(rng.normal(lat, spread), 5),
            "Longitud": np.round(rng.normal(lon, spread), 5),
            "Duración (min)": rng.choice([30, 45, 60, 90], n),
        }
    )
    log.loc[n // 4, ["Latitud", "Longitud"]] = np.nan
    log.loc[n // 3, ["Latitud", "Longitud"]] = 0
    log.loc[n // 2, "Fecha"] = "31/02/2024"
    table = log.to_csv(sep=";", decimal=",", index=False, lineterminator="\r\n")
    return f"Llamados al servicio técnico (datos sintéticos)\r\n\r\n{table}".encode("cp1252")


def sample_file(days: int = 20, calls_a_day: float = 25, seed: int = 0) -> Path:
    """``sample_log`` as a file, which lasts as long as the process."""
    folder = tempfile.mkdtemp(prefix="ttp-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    path = Path(folder) / "sample.csv"
    path.write_bytes(sample_log(days, calls_a_day, seed))
    return path
