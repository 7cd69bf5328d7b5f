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
  vhf:
    description: A Morse beacon.
    downlink_hz: 145_900_000
    mode: cw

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
      housekeeping:
        id: 6
        type: bool
        description: Whether the housekeeping task runs.
        emulate: housekeeping
      log_time: {type: time, retrieved: false, description: When a record of the log was written.}
      free_memory:
        type: u16
        unit: kB
        retrieved: false
        description: Kept only in the log.
        emulate: 180 - 20 * sin(time_s / 900) + noise(1)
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
      set_clock:
        id: 4
        description: Sets the onboard clock to UTC, as it is at the moment of sending.
        arguments:
          time: {type: time, bits: 48, resolution_s: 0.001}
        sets_clock: time
      status_report:
        id: 5
        description: Reports the computer's state.
        results:
          mode: {type: u8, enum: {0: normal, 1: safe}, emulate: mode}
          uptime: {type: u32, unit: s, emulate: uptime_s}
          boot_count: {type: u16, emulate: boot_count}
          charge: {type: u8, unit: "%", emulate: 100 * charge}
      enable_task:
        id: 6
        description: Starts a background task.
        arguments:
          task: &task {type: u8, enum: {0: housekeeping, 1: detumbling}}
        verify: {condition: "obc.housekeeping if task == 'housekeeping' else adcs.detumbling"}
        emulate:
          set:
            housekeeping: housekeeping or task == 'housekeeping'
            detumbling: detumbling or task == 'detumbling'
      disable_task:
        id: 7
        description: Stops a background task.
        arguments:
          task: *task
        verify: {condition: "not (obc.housekeeping if task == 'housekeeping' else adcs.detumbling)"}
        emulate:
          set:
            housekeeping: housekeeping and task != 'housekeeping'
            detumbling: detumbling and task != 'detumbling'
      download_log:
        id: 8
        description: Brings down the last hour of the housekeeping log, which becomes telemetry.
        file: download
        log: log_record
        emulate: {file: "'housekeeping.log'"}
      upload_config:
        id: 9
        description: Replaces the configuration file.
        file: upload
        results:
          size: {type: u32, unit: B, emulate: file_bytes}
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
        verify: {condition: eps.heater == state}
        emulate: {set: {heater: state, load_w: "2.6 if state == 'on' else 1.6"}}
      standby:
        id: 2
        description: Switches off all but the computer and the radio for a time.
        arguments:
          duration: {type: u16, unit: s, minimum: 10, default: 600}
        emulate: {set: {load_w: 0.7}, for_s: duration}
      power_off:
        id: 3
        description: Switches the whole satellite off for a time. Nothing can wake it sooner.
        hazardous: true
        arguments:
          duration: {type: u16, unit: s, minimum: 10, maximum: 3600, default: 30}
        emulate: {action: reboot, for_s: duration}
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
      detumbling:
        id: 4
        type: bool
        description: Whether the detumbling task runs.
        emulate: detumbling
    commands:
      upload_elements:
        id: 1
        description: Gives the orbit propagator a new element set.
        file: upload
        safe_mode: false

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
      morse_charge:
        type: u8
        unit: "%"
        retrieved: false
        description: The state of charge, as the Morse beacon gives it.
        emulate: 100 * charge

  payload:
    title: Payload
    address: 5
    variables:
      boom:
        id: 1
        type: u8
        enum: {0: stowed, 1: deploying, 2: stopped}
        description: The motor of the camera's boom.
        emulate: boom
    commands:
      deploy:
        id: 1
        description: Starts to drive the boom out. It cannot be drawn in again.
        hazardous: true
        safe_mode: false
        requires: {condition: eps.battery_voltage > 7.2 and adcs.spin_rate < 5}
        verify: {condition: payload.boom == 'deploying'}
        emulate: {set: {boom: "'deploying'"}}
      stop:
        id: 2
        description: Stops the boom's motor.
        verify: {condition: payload.boom != 'deploying'}
        emulate: {set: {boom: "'stopped' if boom == 'deploying' else boom"}}
      take_picture:
        id: 3
        description: Takes a picture and brings it down.
        safe_mode: false
        requires: {condition: eps.charge > 30}
        file: download
        results:
          size: {type: u32, unit: B, emulate: file_bytes}
        emulate: {file: "'earth.jpg'"}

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
  log_record:
    time: obc.log_time
    fields: [obc.log_time, obc.free_memory, obc.temperature]

morse:
  beacon:
    description: The battery's state of charge, in percent.
    template: "DEMO1 C###"
    interval_s: 30
    fields: [com.morse_charge]

emulate:
  state: {heater: "off", housekeeping: true, detumbling: true, boom: stowed}
