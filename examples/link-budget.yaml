# GranaSAT's two downlinks, with the figures of D. Aguilera's thesis (University of Granada, 2015).
# Run: groundseg link-budget examples/link-budget.yaml
#
# The thesis counts the preamplifier in the station's gain, which flatters the margin, and its 3198.4 km
# is short of the true slant range for its orbit. link-budget-cubesat.yaml is the one to copy.
links:
  VHF:
    frequency_hz: {adverse: 146e6, favourable: 144e6}
    transmitter:
      eirp_dbm: {adverse: 23.01, favourable: 33.98}
    path: &path
      range_km: {adverse: 3198.4, favourable: 160}
      atmosphere_loss_db: 1.6
    receiver:
      antenna:
        gain_dbi: {adverse: 20.5, favourable: 30.5}
        beamwidth_deg: 47
        pointing_error_deg: {adverse: 6.5, favourable: 0}
      chain:
        - {name: cables and devices, loss_db: 4.96}
      sensitivity_dbm: -120.14

  UHF:
    frequency_hz: {adverse: 440e6, favourable: 430e6}
    transmitter:
      eirp_dbm: {adverse: 20, favourable: 40}
    path: *path
    receiver:
      antenna:
        gain_dbi: {adverse: 34.8, favourable: 38.8}
        beamwidth_deg: 36
        pointing_error_deg: {adverse: 6.5, favourable: 0}
      chain:
        - {name: cables and devices, loss_db: 7.62}
      sensitivity_dbm: -120.14
