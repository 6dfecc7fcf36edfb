# One sensor on /dev/i2c-1. Check a file with: tof2mqtt config --config FILE
# docs/configuration.md lists every key.

mqtt:
  url: mqtt://homeassistant.local:1883
  username: tof
  password: change-me # or password_file: /etc/tof2mqtt/password

sensors:
  - name: Hallway
    use: presence # or door, tank, parking, distance
    # Pins go by their BCM numbers. Both are optional for a lone sensor.
    # xshut_pin: 17     # lets the daemon power-cycle a sensor that has frozen
    # interrupt_pin: 27 # the sensor's GPIO1; without it the sensor is polled

    # Presence needs no set-up: the fixed objects are learned in the first 5 s.
    # Zones add an occupancy entity for each band of distance.
    # zones:
    #   - { name: Door, min_mm: 300, max_mm: 1200, off_delay_s: 5 }
