"""A small mission, and ways to put its frames in the archive and read them back."""

import struct

from django.utils import timezone

from satcom.protocols import ax25
from telemetry import reprocessing
from telemetry.archive import Heard, store_frames
from telemetry.imports.audio import run_decoding
from telemetry.imports.files import run_import
from telemetry.jobs import run_next
from telemetry.models import JobKind, Sample

T = 1_780_000_000
BASE = "/api/v1/satellites/probe"
DEFINITION = """
name: Probe
norad_id: 60001
transmitters:
  data: {downlink_hz: 437_000_000, mode: fsk, baud: 9600}
  beacon: {downlink_hz: 437_100_000, mode: cw}
subsystems:
  s:
    variables:
      time: {type: u32}
      volts: {type: u16, unit: V, calibration: {scale: 0.01}, invalid: [65535], limits: {warning: [1, 5]}}
      count: {type: u64}
      text: {type: string, length: 4}
      double: {expression: 2 * volts}
      mode: {type: u8, enum: [idle, busy]}
      heat:
        type: f32
        unit: K
        stale_after_s: 600
        limits:
          warning: [null, 300]
          critical: [null, 320]
          hysteresis: 5
          persistence: 2
          cases: [{when: s.mode == 'busy', warning: [null, 340]}]
      kelvin: {type: u16}
      charge: {type: u8, invalid: [255]}
      product: {expression: volts * heat}
packets:
  p: {match: {length: 18}, time: s.time, interval_s: 60, fields: [s.time, s.volts, s.count, s.text]}
  thermal: {match: {length: 9}, time: s.time, fields: [s.time, s.mode, s.heat]}
morse:
  beacon: {template: "EC3CTAT###E###", fields: [s.kelvin, s.charge]}
"""


def wrapped(body):
    return ax25.ui_frame(ax25.Address("CQ"), ax25.Address("PROBE"), body)


def frame(time, volts=300, count=0, text=b"abcd"):
    return wrapped(time.to_bytes(4) + volts.to_bytes(2) + count.to_bytes(8) + text)


def thermal(time, heat, mode=0):
    return wrapped(struct.pack(">IBf", int(time), mode, heat))


def store(satellite, *frames, at=T, receiver="a", station=None, now=None, **options):
    heard = [Heard(data, at, station and station.pk, receiver, **options) for data in frames]
    store_frames(satellite, heard, now or timezone.now())


def samples(api, variable, query=""):
    return api().get(f"{BASE}/samples/?variable={variable}{query}")


def values(api, variable):
    return [one["value"] for one in samples(api, variable).json()["results"]]


def every_sample(satellite):
    rows = Sample.objects.filter(series__in=satellite.series.all()).order_by("series__variable", "time_us")
    return list(
        rows.values_list(
            "series__variable", "time_us", "frame", "correction_us", "number", "raw", "status", "detail"
        )
    )


def run_jobs():
    work = {
        JobKind.IMPORT: run_import,
        JobKind.DECODING: run_decoding,
        JobKind.REPROCESSING: reprocessing.reprocess,
    }
    while any(run_next(kind, job) for kind, job in work.items()) or reprocessing.sweep():
        pass


def finished(client, response):
    """Run the job that a request started, and give it as it ends."""
    assert response.status_code == 202, response.content
    run_jobs()
    return client.get(f"/api/v1/jobs/{response.json()['id']}/").json()
