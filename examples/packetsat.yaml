# An invented CubeSat that does not speak INCP: CSP packets in AX.25 UI frames, at 1200 baud.
# Its three commands show the three ways in which a command can be confirmed.
name: PacketSat
description: An emulated 1U CubeSat with its own packet layouts.
callsign: PKTSAT

transmitters:
  vhf:
    downlink_hz: 145_900_000
    uplink_hz: 145_900_000
    mode: afsk
    baud: 1200

link:
  protocol: csp
  csp: {version: 1, ground_address: 10}

subsystems:
  obc:
    title: Onboard computer
    address: 1
    variables:
      clock: {type: time, emulate: time_s}
      uptime: {type: u32, unit: s, emulate: uptime_s}
      boot_count: {type: u16, emulate: boot_count}
      mode: {type: u8, enum: {0: normal, 1: safe}, emulate: mode}
      echo: {type: i32, description: The value of the last ping., emulate: echo}
    commands:
      ping:
        description: Answers with a packet that holds its argument.
        header: "01"
        csp_port: 10
        repeatable: true
        arguments:
          value: {type: i32, default: 1, description: Any whole number.}
        confirm: {reply: pong, timeout_s: 10}
        emulate: {set: {echo: value}}
      reboot:
        description: Restarts the computer. Nothing confirms it, so it is never sent twice.
        header: "02"
        csp_port: 10
        hazardous: true
        emulate: {action: reboot}

  eps:
    title: Power
    address: 2
    variables:
      battery_voltage:
        type: u16
        unit: V
        calibration: {scale: 0.001}
        invalid: [65535]
        limits: {warning: [7.0, 8.45], critical: [6.4, 8.6]}
        emulate: 6.6 + 1.7 * charge + noise(0.002)
      solar_power: {type: u16, unit: W, calibration: {scale: 0.001}, emulate: solar_power_w}
      panel_temperature: {type: i16, unit: °C, calibration: {scale: 0.1}, emulate: panel_temperature_c}
      heater: {type: u8, enum: {0: "off", 1: "on"}, emulate: heater}
    commands:
      set_heater:
        description: Switches the battery's heater. The next beacon shows whether it did.
        header: "01"
        csp_port: 11
        repeatable: true
        safe_mode: false
        arguments:
          state: {type: u8, enum: {0: "off", 1: "on"}}
        confirm: {condition: eps.heater == state, timeout_s: 15}
        emulate: {set: {heater: state, load_w: "2.6 if state == 'on' else 1.6"}}

packets:
  beacon:
    match: {ax25.source: PKTSAT, csp.source: 1, csp.destination_port: 8}
    interval_s: 5
    time: obc.clock
    fields:
      - obc.clock
      - obc.uptime
      - obc.boot_count
      - obc.mode
      - eps.battery_voltage
      - eps.solar_power
      - eps.panel_temperature
      - eps.heater
  pong:
    match: {ax25.source: PKTSAT, csp.source: 1, csp.destination_port: 9}
    fields: [obc.echo]

emulate:
  state: {heater: "off", echo: 0}
