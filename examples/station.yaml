# A station with one of everything. Start from the file that the Core gave you, which has the first two
# lines, and add the devices that you have. Try it with: groundseg station station.yaml --check
broker: rediss://st_roof:PASSWORD@ground.example.org:6380/0
core: https://ground.example.org

rotator:
  protocol: gs232b
  device: /dev/ttyUSB0
  azimuth_deg: [0, 450]
  elevation_deg: [0, 180]
  azimuth_offset_deg: 0  # 180 if the stop is mounted south
  park_deg: [0, 90]

radios:
  transceiver:
    port: 4532
    use: both
    band_hz: [435_000_000, 438_000_000]
    mode: PKTFM
    power: 0.5

modems:
  tnc:
    kiss_serial: {device: /dev/ttyUSB1, baud: 38400}
    band_hz: [435_000_000, 438_000_000]
  dongle:
    rtl_tcp: {port: 1234, gain_db: 40}
    band_hz: [144_000_000, 146_000_000]
    record: iq
  soundcard:
    stream: {command: "arecord -q -D plughw:1 -t raw -f S16_LE -r {sample_rate_hz}"}
    play: {command: "aplay -q -D plughw:1 -t raw -f S16_LE -r {sample_rate_hz}", radio: transceiver}
    band_hz: [435_000_000, 438_000_000]
    transmit: false

hooks:
  aos: pinctrl set 17 op dh
  los: pinctrl set 17 op dl

acquisition:
  command: "arecord -q -D hw:2 -t raw -f S16_LE -c 8 -r {sample_rate_hz}"
  sample_rate_hz: 10000
  full_scale_v: 2.5

recordings:
  quota_mb: 4000
