blueprint:
  name: Parking aid (tof2mqtt)
  description: >-
    Shows green while there is room, amber in the right place and red when the car is too close. It needs a zone for
    each. A restart of the sensor's bridge does not light the lamp.
  domain: automation
  homeassistant:
    min_version: 2024.10.0
  input:
    approach:
      name: Zone in which the car is still coming
      selector: &zone
        entity:
          filter: { domain: binary_sensor, device_class: occupancy }
    parked:
      name: Zone in which it should stop
      selector: *zone
    too_close:
      name: Zone in which it is too close
      selector: *zone
    lamp:
      name: Colour lamp
      selector:
        target:
          entity: { domain: light }
    lit_s:
      name: Time lit
      description: How long the lamp stays on after the last change.
      default: 60
      selector:
        number: { min: 1, max: 3600, unit_of_measurement: s, mode: box }

mode: restart
variables:
  parked: !input parked
  too_close: !input too_close
triggers:
  - trigger: state
    entity_id: [!input approach, !input parked, !input too_close]
    from: ['on', 'off']
    to: ['on', 'off']
actions:
  - action: light.turn_on
    target: !input lamp
    data:
      color_name: "{{ 'red' if is_state(too_close, 'on') else 'orange' if is_state(parked, 'on') else 'green' }}"
  - delay: { seconds: !input lit_s }
  - action: light.turn_off
    target: !input lamp
