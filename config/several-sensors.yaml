# Three sensors on one bus, two of them at a doorway.
# They need a fast, steady bus: dtparam=i2c_arm_baudrate=400000 and core_freq_fixed=1 in /boot/firmware/config.txt

# Tells this Pi apart from others on the broker. By default it is the host name at the first start.
bridge_id: hall-pi

mqtt:
  url: mqtt://homeassistant.local:1883
  username: tof
  password: change-me

sensors:
  # Every sensor boots at 0x29, so each needs an XSHUT wire by which it is woken alone and given an address.
  - name: Hallway
    xshut_pin: 17
    interrupt_pin: 27
    zones:
      - { name: Door, min_mm: 300, max_mm: 1200, off_delay_s: 5 }

  - name: Kitchen
    xshut_pin: 22
    interrupt_pin: 23

  # One sensor on each bus may do without XSHUT.
  - name: Desk
    address: 0x40 # left out, a free one is assigned
    timing_budget_ms: 100 # steadier, and lighter on the bus
    off_delay_s: 30
    smudge_correction: continuous
    ignore:
      - { min_mm: 0, max_mm: 150 }

doorways:
  # Passing the outer sensor and then the inner one counts as entering.
  - { name: Kitchen door, outer: Hallway, inner: Kitchen }
