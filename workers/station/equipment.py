"""Builds a station's devices from its file."""

from workers.station.devices.device import Context, Device
from workers.station.devices.hooks import Hooks
from workers.station.devices.kiss import KissModem
from workers.station.devices.radio import Radio
from workers.station.devices.rotator import RotatorDevice
from workers.station.recordings.store import Store


def build_devices(context: Context) -> list[Device]:
    """What demodulates is imported only if it is used, since its compiler doubles a station's memory."""
    spec = context.config.spec
    radios = {name: Radio(name, radio, context) for name, radio in spec.radios.items()}
    store = Store(context.config.data_dir / "recordings", spec.recordings)
    devices: list[Device] = [*radios.values()]
    for name, modem in spec.modems.items():
        if modem.kiss_tcp or modem.kiss_serial:
            devices.append(KissModem(name, modem, context))
        elif modem.recording:
            from workers.station.devices.playback import Playback

            devices.append(Playback(name, modem, modem.recording, context))
        else:
            from workers.station.devices.audio_out import AudioOut
            from workers.station.devices.receiver import SoftModem

            output = (
                AudioOut(name, modem.play, radios.get(modem.play.radio or ""), context)
                if modem.play
                else None
            )
            devices += [SoftModem(name, modem, context, store, output), *filter(None, [output])]
    if spec.rotator:
        devices.append(RotatorDevice(spec.rotator, context))
    if spec.hooks:
        devices.append(Hooks(spec.hooks, context))
    if spec.acquisition:
        from workers.station.devices.acquisition import Acquisition

        devices.append(Acquisition(spec.acquisition, context, store))
    if spec.acquisition or any(modem.rtl_tcp or modem.stream for modem in spec.modems.values()):
        from workers.station.recordings.uploader import Uploader

        devices.append(Uploader(store, context))
    return devices
