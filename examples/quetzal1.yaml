# Quetzal-1, a real satellite that does not speak INCP: its beacon is a CSP packet in an AX.25 UI frame.
# The layout, calibrations and expected ranges are those that its team at Universidad del Valle de
# Guatemala published with their decoder, https://github.com/danalvarez/gr-quetzal1.
name: Quetzal-1
description: Guatemala's first satellite, a 1U CubeSat that worked from April to November 2020.
norad_id: 45598

transmitters:
  uhf:
    downlink_hz: 437_200_000
    mode: fsk
    baud: 4800
    framing: ax25-g3ruh

link:
  protocol: csp
  csp: {version: 1, ground_address: 0}

subsystems:
  cdhs:
    title: Command and data handling
    variables:
      identifier: {type: string, length: 8}
      clock_hour: {type: u8}
      clock_minute: {type: u8}
      clock_second: {type: u8}
      clock_day: {type: u8}
      clock_month: {type: u8}
      clock_year: {type: u8}
      antennas:
        type: u8
        flags: {0: antenna1, 1: antenna2, 2: antenna3, 3: antenna4}
        description: The status bit of each antenna's deployment.
      eps_status: &status {type: u8, enum: {0x53: ok, 0x45: error}, limits: {warning: [error]}}
      heater_mode: {type: u4, enum: {9: automatic, 6: manual}}
      heater: {type: u4, enum: {9: "on", 6: "off"}}
      adcs_status: *status
      payload_status: *status
      antenna_software_resets: {type: u8}
      eps_software_resets: {type: u8}
      adcs_software_resets: {type: u8}
      adcs_hardware_resets: {type: u8}
      comms_hardware_resets: {type: u8}
      resets: {type: u16}

  eps:
    title: Power
    variables:
      # The top three codes of 8 and of 12 bits report a sensor's failure.
      battery_temperature:
        type: u8
        unit: °C
        calibration: {scale: 0.377, offset: -25}
        invalid: [253, 254, 255]
        limits: {warning: [-15, 60]}
      charge: {type: u8, unit: "%", invalid: [253, 254, 255], description: State of charge.}
      battery_voltage:
        type: u8
        unit: mV
        calibration: {expression: 7.9681 * raw + 2492.0319 if raw else 0}
        invalid: [253, 254, 255]
        limits: {warning: [2750, 4300]}
      battery_current:
        type: u16
        unit: mA
        calibration: {scale: 1.2219, offset: -2500}
        invalid: [4093, 4094, 4095]
        limits: {warning: [-2000, 2000]}
      battery_capacity:
        type: u16
        unit: mAh
        calibration: {scale: 0.97752}
        invalid: [4093, 4094, 4095]
        description: The charge that remains.
      battery_power:
        type: u16
        unit: mW
        calibration: {scale: 4.1544, offset: -8500}
        invalid: [4093, 4094, 4095]
        limits: {warning: [-8400, 8400]}
      battery_health: {type: u8, unit: "%", invalid: [253, 254, 255]}
      channel1_voltage: &channel_voltage
        type: u8
        unit: V
        calibration: {scale: 0.01785}
        invalid: [253, 254, 255]
      channel1_current: &channel_current
        type: u16
        unit: mA
        calibration: {scale: 0.6109}
        invalid: [4093, 4094, 4095]
      channel2_voltage: *channel_voltage
      channel2_current: *channel_current
      channel3_voltage: *channel_voltage
      channel3_current: *channel_current
      adcs_current: {type: u16, unit: mA, limits: {warning: [null, 500]}}
      comms_current: {type: u16, unit: mA, limits: {warning: [null, 1150]}}
      payload_current: {type: u16, unit: mA, limits: {warning: [null, 500]}}
      heater_current: {type: u16, unit: mA, limits: {warning: [null, 500]}}
      short_circuits: &faults
        type: u4
        flags: [adcs, comms, payload, heater]
        limits: {critical: [adcs, comms, payload, heater]}
      overcurrents: *faults
      sensors_communicating: &sensors
        type: u8
        flags: [channel1, channel2, channel3, fuel_gauge, thermometer]
      sensors_transmitting: *sensors

  adcs:
    title: Attitude
    variables:
      rate_x: &rate {type: u8, unit: °/s, calibration: {scale: 1/1.275, offset: -100}}
      rate_y: *rate
      rate_z: *rate
      magnetic_field_x: &magnetic_field {type: u16, unit: µT, calibration: {scale: 325/8192, offset: -1300}}
      magnetic_field_y: *magnetic_field
      magnetic_field_z: {type: u16, unit: µT, calibration: {scale: 625/8192, offset: -2500}}
      # Two converters each read one photodiode on each of the six faces.
      photodiode_a1: &photodiode {type: u8, unit: V, calibration: {scale: 1/77.27}}
      photodiode_a2: *photodiode
      photodiode_a3: *photodiode
      photodiode_a4: *photodiode
      photodiode_a5: *photodiode
      photodiode_a6: *photodiode
      photodiode_b1: *photodiode
      photodiode_b2: *photodiode
      photodiode_b3: *photodiode
      photodiode_b4: *photodiode
      photodiode_b5: *photodiode
      photodiode_b6: *photodiode
      imu_temperature: {type: i8, unit: °C, limits: {warning: [-15, 60]}}
      temperature: {type: i16, unit: °C, limits: {warning: [-15, 60]}}
      sensors_transmitting: {type: u8, flags: [imu, converter_a, converter_b, thermometer]}

  comms:
    title: Radio
    variables:
      packets_sent: {type: u32}
      message: {type: string, length: 27}

  payload:
    title: Camera
    variables:
      mode: {type: u8, enum: {0x42: basic, 0x46: full}}
      pictures: {type: u16}

  settings:
    title: Settings in RAM
    variables:
      # The team's layout gives these no units.
      cdhs_cycle_time: {type: u8}
      cdhs_watchdog_time: {type: u8}
      antenna_charge_limit: {type: u8}
      adcs_charge_limit: {type: u8}
      comms_charge_limit: {type: u8}
      payload_charge_limit: {type: u8}
      heater_cycle_time: {type: u8}
      heater_emergency_on_time: {type: u8}
      heater_emergency_off_time: {type: u8}
      antenna_cycle_time: {type: u8}
      antenna_burn_time: {type: u8}
      antenna_max_cycles: {type: u8}
      antenna_wait_time1: {type: u8}
      antenna_wait_time2: {type: u8}
      antenna_enabled: {type: u8}
      comms_cycle_time: {type: u8}
      payload_cycle_time: {type: u8}
      payload_mode: {type: u8}
      camera_resolution: {type: u8}
      camera_exposure: {type: u8}
      camera_save_time: {type: u8}
      payload_enabled: {type: u8}

packets:
  beacon:
    # The AX.25 addresses are blank, so the beacon is known by its port and its first bytes.
    match: {csp.destination_port: 9, cdhs.identifier: QUETZAL1}
    interval_s: 10
    fields:
      - cdhs.identifier
      - cdhs.clock_hour
      - cdhs.clock_minute
      - cdhs.clock_second
      - cdhs.clock_day
      - cdhs.clock_month
      - cdhs.clock_year
      - cdhs.antennas
      - cdhs.eps_status
      - cdhs.heater_mode
      - cdhs.heater
      - cdhs.adcs_status
      - cdhs.payload_status
      - cdhs.antenna_software_resets
      - cdhs.eps_software_resets
      - cdhs.adcs_software_resets
      - cdhs.adcs_hardware_resets
      - cdhs.comms_hardware_resets
      - cdhs.resets
      - eps.battery_temperature
      - eps.charge
      - eps.battery_voltage
      - eps.battery_current
      - eps.battery_capacity
      - eps.battery_power
      - eps.battery_health
      - eps.channel1_voltage
      - eps.channel1_current
      - eps.channel2_voltage
      - eps.channel2_current
      - eps.channel3_voltage
      - eps.channel3_current
      - eps.adcs_current
      - eps.comms_current
      - eps.payload_current
      - eps.heater_current
      - eps.short_circuits
      - eps.overcurrents
      - eps.sensors_communicating
      - eps.sensors_transmitting
      - adcs.rate_x
      - adcs.rate_y
      - adcs.rate_z
      - adcs.magnetic_field_x
      - adcs.magnetic_field_y
      - adcs.magnetic_field_z
      - adcs.photodiode_a1
      - adcs.photodiode_a2
      - adcs.photodiode_a3
      - adcs.photodiode_a4
      - adcs.photodiode_a5
      - adcs.photodiode_a6
      - adcs.photodiode_b1
      - adcs.photodiode_b2
      - adcs.photodiode_b3
      - adcs.photodiode_b4
      - adcs.photodiode_b5
      - adcs.photodiode_b6
      - adcs.imu_temperature
      - adcs.temperature
      - adcs.sensors_transmitting
      - comms.packets_sent
      - payload.mode
      - payload.pictures
      - settings.cdhs_cycle_time
      - settings.cdhs_watchdog_time
      - settings.antenna_charge_limit
      - settings.adcs_charge_limit
      - settings.comms_charge_limit
      - settings.payload_charge_limit
      - settings.heater_cycle_time
      - settings.heater_emergency_on_time
      - settings.heater_emergency_off_time
      - settings.antenna_cycle_time
      - settings.antenna_burn_time
      - settings.antenna_max_cycles
      - settings.antenna_wait_time1
      - settings.antenna_wait_time2
      - settings.antenna_enabled
      - settings.comms_cycle_time
      - settings.payload_cycle_time
      - settings.payload_mode
      - settings.camera_resolution
      - settings.camera_exposure
      - settings.camera_save_time
      - settings.payload_enabled
      - comms.message
