"""Invents the files that commands leave for download: logs, pictures and anything else."""

import io
from collections.abc import Mapping

import numpy as np

from satcom.definition import Command, Value
from satcom.emulator.spacecraft import Spacecraft

_LOG_RECORDS, _LOG_STEP_S = 120, 30
_PICTURE_SIZE = (320, 240)
_PICTURE_FORMATS = {"jpg": "JPEG", "jpeg": "JPEG", "png": "PNG"}
_OTHER_BYTES = 2048


def make_file(
    craft: Spacecraft, command: Command, arguments: Mapping[str, Value], now: float
) -> tuple[str, bytes]:
    """The name comes from `emulate.file`, and its ending chooses a picture."""
    naming = command.emulate.file
    name = str(naming.evaluate(craft.names(now) | dict(arguments))) if naming else f"{command.name}.bin"
    if command.log:
        packet, last_s = craft.mission.packets[command.log], now // _LOG_STEP_S * _LOG_STEP_S
        times = (last_s - back * _LOG_STEP_S for back in reversed(range(_LOG_RECORDS)))
        return name, b"".join(packet.encode(craft.recall(packet.variables, time_s, now)) for time_s in times)
    if form := _PICTURE_FORMATS.get(name.rpartition(".")[2].lower()):
        return name, _picture(craft.random.getrandbits(32), form)
    return name, craft.random.randbytes(_OTHER_BYTES)


def _picture(seed: int, form: str) -> bytes:
    """The Earth's limb under clouds."""
    from PIL import Image

    generator, (width, height) = np.random.default_rng(seed), _PICTURE_SIZE

    def terrain() -> np.ndarray:
        grids = (
            Image.fromarray(generator.normal(size=(cells, cells)).astype("f"))
            for cells in (5, 10, 20, 40, 80)
        )
        return sum(
            (
                np.asarray(grid.resize(_PICTURE_SIZE, Image.Resampling.BICUBIC)) / 1.7**octave
                for octave, grid in enumerate(grids)
            ),
            np.zeros((height, width)),
        )

    y, x = np.mgrid[:height, :width]
    above = (np.hypot(x - generator.uniform(0.2, 0.8) * width, y - 2.6 * height) - 2.3 * height)[..., None]
    ground = np.where(terrain()[..., None] > 0.7, (118, 116, 74), (16, 58, 122))
    clouds = np.clip(terrain() - 0.2, 0, 1)[..., None]
    haze = np.exp(-np.abs(above) / 9)
    scene = (ground * (1 - clouds) + 240 * clouds) * (above < 0) * (1 - haze) + haze * np.array(
        (130, 180, 255)
    )
    file = io.BytesIO()
    Image.fromarray(scene.astype(np.uint8)).save(file, form, quality=85)
    return file.getvalue()
