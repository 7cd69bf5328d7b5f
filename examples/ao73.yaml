# AO-73 (FUNcube-1), built by AMSAT-UK and AMSAT-NL. Each 256-byte frame opens with a header byte and
# 55 bytes of real-time telemetry. The other 200 hold stored data or messages, and are not decoded here.
# Field widths and calibration figures are those that gr-satellites uses.
name: AO-73
description: FUNcube-1, a 1U educational CubeSat launched in November 2013.
norad_id: 39444

transmitters:
  telemetry: {downlink_hz: 145_935_000, mode: bpsk, baud: 1200, framing: ao40}

link:
  protocol: raw

subsystems:
  eps:
    title: Power
    variables:
      panel_voltage1: &millivolts {type: u16, unit: V, calibration: {scale: 0.001}}
      panel_voltage2: *millivolts
      panel_voltage3: *millivolts
      panel_current: {type: u16, unit: mA}
      battery_voltage: *millivolts
      system_current: {type: u16, unit: mA}
      reboots: {type: u16}
      software_errors: {type: u16}
      converter_temperature1: &celsius {type: i8, unit: °C}
      converter_temperature2: *celsius
      converter_temperature3: *celsius
      battery_temperature: *celsius
      latch_ups_5v: {type: u8}
      latch_ups_3v3: {type: u8}
      reset_cause: {type: u8}
      power_tracking_mode: {type: u8}

  interface:
    title: Interface board
    variables:
      sun_sensors: {type: u10, count: 3, description: Raw readings.}
      panel_temperature_x_plus: {type: u10, unit: °C, calibration: {scale: -0.2073, offset: 158.239}}
      panel_temperature_x_minus: {type: u10, unit: °C, calibration: {scale: -0.2083, offset: 159.227}}
      panel_temperature_y_plus: {type: u10, unit: °C, calibration: {scale: -0.2076, offset: 158.656}}
      panel_temperature_y_minus: {type: u10, unit: °C, calibration: {scale: -0.2087, offset: 159.045}}
      voltage_3v3: {type: u10, unit: V, calibration: {scale: 0.004}}
      current_3v3: {type: u10, unit: mA}
      voltage_5v: {type: u10, unit: V, calibration: {scale: 0.006}}

  radio:
    variables:
      receiver_doppler: &uncalibrated {type: u8, description: A raw reading.}
      receiver_strength: *uncalibrated
      temperature: {type: u8, unit: °C, calibration: {scale: -0.857, offset: 193.672}}
      receiver_current: &radio_current {type: u8, unit: mA, calibration: {scale: 0.636}}
      transmitter_current_3v3: *radio_current
      transmitter_current_5v: {type: u8, unit: mA, calibration: {scale: 1.272}}

  amplifier:
    title: Power amplifier
    variables:
      reverse_power: &power {type: u8, unit: mW, calibration: {expression: 0.005 * raw ** 2.0629}}
      forward_power: *power
      temperature: *uncalibrated
      current: {type: u8, unit: mA, calibration: {scale: 0.5496, offset: 2.5435}}

  antennas:
    variables:
      temperature0: *uncalibrated
      temperature1: *uncalibrated
      deployed: {type: u4, flags: {3: antenna0, 2: antenna1, 1: antenna2, 0: antenna3}}

  software:
    variables:
      frame_type: {type: u6, description: "Which of the 24 frames of a sequence this is, from 0."}
      sequence: {type: u24}
      commands: {type: u6}
      last_command: {type: u5}
      command_succeeded: &bit {type: bool, bits: 1}
      data_valid: {type: u7, description: A bit for each source of telemetry.}
      eclipse: *bit
      safe_mode: {type: bool, bits: 1, limits: {warning: [true]}}
      hardware_abf: &abf {type: bool, bits: 1, description: Apply before flight.}
      software_abf: *abf
      deployment_wait: *bit

packets:
  real_time:
    match: {length: 256}
    fields:
      - {constant: 2, type: u2}  # FUNcube-1's flight model
      - software.frame_type
      - eps.panel_voltage1
      - eps.panel_voltage2
      - eps.panel_voltage3
      - eps.panel_current
      - eps.battery_voltage
      - eps.system_current
      - eps.reboots
      - eps.software_errors
      - eps.converter_temperature1
      - eps.converter_temperature2
      - eps.converter_temperature3
      - eps.battery_temperature
      - eps.latch_ups_5v
      - eps.latch_ups_3v3
      - eps.reset_cause
      - eps.power_tracking_mode
      - interface.sun_sensors
      - interface.panel_temperature_x_plus
      - interface.panel_temperature_x_minus
      - interface.panel_temperature_y_plus
      - interface.panel_temperature_y_minus
      - interface.voltage_3v3
      - interface.current_3v3
      - interface.voltage_5v
      - radio.receiver_doppler
      - radio.receiver_strength
      - radio.temperature
      - radio.receiver_current
      - radio.transmitter_current_3v3
      - radio.transmitter_current_5v
      - amplifier.reverse_power
      - amplifier.forward_power
      - amplifier.temperature
      - amplifier.current
      - antennas.temperature0
      - antennas.temperature1
      - antennas.deployed
      - software.sequence
      - software.commands
      - software.last_command
      - software.command_succeeded
      - software.data_valid
      - software.eclipse
      - software.safe_mode
      - software.hardware_abf
      - software.software_abf
      - software.deployment_wait
      - {padding_bits: 1600}
