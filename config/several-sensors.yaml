# Four sensors on one bus: two at a doorway, one at a desk and one in a tank.
# They need a fast, steady bus: dtparam=i2c_arm_baudrate=400000 and core_freq_fixed=1 in /boot/firmware/config.txt

# Tells this Pi apart from others on the broker. Keep it, and a new card or a new Pi has the same entities.
bridge_id: hall-pi

mqtt:
  url: mqtt://homeassistant.local:1883
  username: tof
  password: change-me

sensors:
  # Every sensor boots at 0x29, so each needs an XSHUT wire by which it is woken alone and given an address.
  - name: Hallway
    use: door
    xshut_pin: 17
    interrupt_pin: 27

  - name: Kitchen
    use: door
    xshut_pin: 22
    interrupt_pin: 23

  # One sensor on each bus may do without XSHUT.
  - name: Desk
    use: presence
    address: 0x40 # left out, a free one is assigned
    off_delay_s: 30
    zones:
      - { name: Seat, min_mm: 300, max_mm: 1000, off_delay_s: 60 }
    ignore:
      - { min_mm: 0, max_mm: 150 }

  - name: Salt
    use: tank
    xshut_pin: 24
    level: { empty_mm: 700, full_mm: 200, litres: 40 }

doorways:
  # Passing the outer sensor and then the inner one counts as entering.
  - { name: Kitchen door, outer: Hallway, inner: Kitchen }
