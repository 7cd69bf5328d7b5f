# An invented CubeSat at 550 km and a typical amateur station. Copy it, and put in your own equipment.
# Run: groundseg link-budget examples/link-budget-cubesat.yaml
links:
  telemetry:
    direction: downlink
    frequency_hz: 437.5e6
    transmitter:
      power_w: {nominal: 1, adverse: 0.8}
      chain:
        - {name: harness and balun, loss_db: 0.8}
      antenna:
        gain_dbi: {nominal: 0, adverse: -4, favourable: 2.15}
        polarisation: linear
    path: &path
      altitude_km: 550
      elevation_deg: {nominal: 25, adverse: 5, favourable: 90}
      other_loss_db: {nominal: 0.4, adverse: 1.5, favourable: 0}  # the ionosphere
    receiver:
      antenna:
        gain_dbi: 16
        beamwidth_deg: 30
        pointing_error_deg: {adverse: 6, favourable: 0}
        polarisation: rhcp
        axial_ratio_db: 1
      chain:
        - {name: jumper, length_m: 2, loss_db_per_100m: 9}
        - {name: preamplifier, gain_db: 20, noise_figure_db: 0.9}
        - {name: feeder, length_m: 25, loss_db_per_100m: 9}
        - {name: arrester, loss_db: 0.2}
      sensitivity_dbm: -115
      noise_figure_db: 6
      antenna_temperature_k: {nominal: 300, adverse: 900, favourable: 150}
    modem:
      bit_rate_bps: 9600
      modulation: fsk
      implementation_loss_db: 2
      frame_bytes: 256
      efficiency: 0.8

  commands:
    direction: uplink
    frequency_hz: 145.9e6
    transmitter:
      power_w: 25
      chain:
        - {name: feeder, length_m: 27, loss_db_per_100m: 5}
        - {name: relay and arrester, loss_db: 0.4}
      antenna:
        gain_dbi: 12
        beamwidth_deg: 47
        pointing_error_deg: {adverse: 6, favourable: 0}
        polarisation: rhcp
    path: *path
    receiver:
      antenna:
        gain_dbi: {nominal: 0, adverse: -4, favourable: 2.15}
        polarisation: linear
      chain:
        - {name: harness and filter, loss_db: 1.5}
      sensitivity_dbm: -112
      noise_figure_db: 5
      antenna_temperature_k: {nominal: 600, adverse: 2000, favourable: 290}
    modem:
      bit_rate_bps: 1200
      modulation: afsk
      frame_bytes: 64
      efficiency: 0.5
