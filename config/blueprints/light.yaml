blueprint:
  name: Light while someone is there (tof2mqtt)
  description: >-
    Switches lights on when someone comes, and off after they have left. A restart of the sensor's bridge switches
    nothing, so a light that was set by hand stays as it is.
  domain: automation
  homeassistant:
    min_version: 2024.10.0
  input:
    occupancy:
      name: Presence, zone or room
      selector:
        entity:
          filter: { domain: binary_sensor, device_class: occupancy }
    lights:
      name: Lights
      selector:
        target:
          entity: { domain: light }
    wait_s:
      name: Wait
      description: How long the lights stay on after the last person has left.
      default: 30
      selector:
        number: { min: 0, max: 3600, unit_of_measurement: s, mode: box }

# One run lasts as long as one visit, so a sensor that comes back from unavailable during it starts nothing.
mode: single
max_exceeded: silent
triggers:
  - trigger: state
    entity_id: !input occupancy
    to: 'on'
  # For a visit whose run was lost, as it is when the automation is edited.
  - trigger: state
    entity_id: !input occupancy
    from: 'on'
    to: 'off'
    for: { seconds: !input wait_s }
actions:
  - if: "{{ trigger.platform != 'state' or trigger.to_state.state == 'on' }}"
    then:
      - action: light.turn_on
        target: !input lights
      - wait_for_trigger:
          - trigger: state
            entity_id: !input occupancy
            to: 'off'
            for: { seconds: !input wait_s }
  - action: light.turn_off
    target: !input lights
