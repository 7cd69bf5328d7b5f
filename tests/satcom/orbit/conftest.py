import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

from satcom.orbit import ElementSet


@pytest.fixture(scope="session")
def funcube():
    return ElementSet.from_tle(
        "1 39444U 13066AE  16166.18836951  .00000530  00000-0  72885-4 0  9993",
        "2 39444  97.6811 219.7932 0059655  32.1331 328.3495 14.81071453137137",
        "FUNCUBE-1",
    )


@pytest.fixture(scope="session")
def compass():
    return ElementSet.from_tle(
        "1 32787U 08021E   13110.14342084  .00001651  00000-0  19822-3 0  6007",
        "2 32787  97.7577 170.2044 0016229 132.2140 261.6619 14.85233133269351",
        "COMPASS-1",
    )


@pytest.fixture(scope="session")
def skyfield():
    """The same satellite, site and times in skyfield, the outside authority on positions."""
    timescale = load.timescale()

    def convert(elements, site, times_s):
        days, seconds = np.divmod(times_s, 86400)
        return (
            EarthSatellite(*elements.to_tle(), ts=timescale),
            wgs84.latlon(site.latitude_deg, site.longitude_deg, site.altitude_m),
            timescale.utc(1970, 1, 1 + days.astype(int), 0, 0, seconds),
        )

    return convert
