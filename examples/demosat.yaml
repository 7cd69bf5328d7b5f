# The demo's satellite: an invented 1U CubeSat that speaks INCP.
# `emulate` keys are read by the emulator alone; a real mission can leave them out.
name: DemoSat
description: An emulated 1U CubeSat in a 550 km orbit.
callsign: DEMO1

transmitters:
  uhf:
    downlink_hz: 437_500_000
    uplink_hz: 437_500_000
    mode: fsk
    baud: 9600
    framing: ax25-g3ruh

link:
  protocol: incp
  csp: {version: 1, ground_address: 10}
  max_payload_bytes: 256

subsystems:
  obc:
    title: Onboard computer
    address: 1
    variables:
      mode:
        id: 1
        type: u8
        enum: {0: normal, 1: safe}
        description: The mode that the satellite is in.
        emulate: mode
      uptime:
        id: 2
        type: u32
        unit: s
        description: Time since the last reset.
        emulate: uptime_s
      boot_count:
        id: 3
        type: u16
        emulate: boot_count
      temperature:
        id: 4
        type: i16
        unit: °C
        calibration: {scale: 0.01}
        invalid: [-32768]
        limits: {warning: [-10, 50], critical: [-25, 70]}
        period_s: 30
        emulate: inside_temperature_c + 6 + noise(0.1)
      software_version:
        id: 5
        type: string
        length: 8
        emulate: "'1.4.2'"
    errors:
      watchdog_reset:
        id: 1
        severity: critical
        description: The watchdog restarted the computer.
        details:
          task: {type: u8, enum: {0: idle, 1: housekeeping, 2: radio}}
    commands:
      ping:
        id: 1
        description: Returns its argument, to prove the link and the keys.
        arguments:
          value: {type: i32, default: 1, description: Any whole number.}
        results:
          value: {type: i32, emulate: value}
      reboot:
        id: 2
        description: Restarts the computer. The link drops and is made again.
        emulate: {action: reboot}
      set_mode:
        id: 3
        description: Changes between normal and safe mode.
        arguments:
          mode: {type: u8, enum: {0: normal, 1: safe}}
        emulate: {set: {mode: mode}}
    diagnostics:
      memory_test:
        id: 1
        description: Writes and reads back all free memory.
        duration_s: 20
        results:
          tested: {type: u32, unit: B, emulate: 196608}
          faults: {type: u16, emulate: 0}

  eps:
    title: Power
    address: 2
    variables:
      battery_voltage:
        id: 1
        type: u16
        unit: V
        calibration: {scale: 0.001}
        invalid: [65535]
        limits: {warning: [7.0, 8.45], critical: [6.4, 8.6]}
        period_s: 5
        description: Voltage of the two lithium-ion cells in series.
        emulate: 6.6 + 1.7 * charge + 0.12 * (solar_power_w - load_w) / 4 + noise(0.002)
      battery_current:
        id: 2
        type: i16
        unit: A
        calibration: {scale: 0.001}
        period_s: 10
        description: Positive while charging.
        emulate: battery_power_w / 7.8 + noise(0.003)
      charge:
        id: 3
        type: u8
        unit: "%"
        limits: {warning: [40, null], critical: [20, null]}
        period_s: 30
        description: State of charge.
        emulate: 100 * charge
      solar_power:
        id: 4
        type: u16
        unit: W
        calibration: {scale: 0.001}
        period_s: 10
        emulate: solar_power_w
      panel_temperature:
        id: 5
        type: i16
        unit: °C
        calibration: {scale: 0.1}
        limits: {warning: [-50, 80]}
        period_s: 10
        emulate: panel_temperature_c + noise(0.2)
      heater:
        id: 6
        type: u8
        enum: {0: "off", 1: "on"}
        description: The battery's heater.
        emulate: heater
    sets:
      battery: {id: 100, variables: [battery_voltage, battery_current, charge]}
    errors:
      undervoltage:
        id: 1
        severity: warning
        description: The battery fell below its cut-off voltage.
        details:
          voltage: {type: u16, unit: V, calibration: {scale: 0.001}, emulate: 6.38}
    commands:
      set_heater:
        id: 1
        description: Switches the battery's heater, which draws 1 W.
        arguments:
          state: {type: u8, enum: {0: "off", 1: "on"}}
        emulate: {set: {heater: state, load_w: "2.6 if state == 'on' else 1.6"}}
    diagnostics:
      battery_test:
        id: 1
        description: Loads the battery and measures its internal resistance.
        duration_s: 60
        results:
          resistance: {type: u16, unit: mΩ, emulate: 142 + noise(3)}

  adcs:
    title: Attitude
    address: 3
    variables:
      sunlit:
        id: 1
        type: bool
        description: Whether any sun sensor sees the Sun.
        emulate: sunlit
      spin_rate:
        id: 2
        type: f32
        unit: °/s
        limits: {warning: [null, 10]}
        period_s: 30
        emulate: 2.5 + 0.4 * sin(time_s / 700) + noise(0.02)
      magnetic_field:
        id: 3
        type: u16
        unit: µT
        calibration: {scale: 0.01}
        period_s: 30
        emulate: 24 * sqrt(1 + 3 * sin(radians(latitude_deg)) ** 2) + noise(0.1)

  com:
    title: Radio
    address: 4
    variables:
      temperature:
        id: 1
        type: i8
        unit: °C
        limits: {warning: [-15, 60]}
        period_s: 30
        emulate: inside_temperature_c + 9
      frames_received:
        id: 2
        type: u32
        emulate: frames_received

packets:
  beacon:
    match: {incp.beacon: 0}
    interval_s: 5
    fields:
      - obc.mode
      - obc.uptime
      - eps.battery_voltage
      - eps.battery_current
      - eps.charge
      - eps.panel_temperature
      - adcs.sunlit

emulate:
  state: {heater: "off"}
