blueprint:
  name: Tank is low (tof2mqtt)
  description: >-
    Warns once when a tank runs low, and again only after it has been refilled. A lifted lid or a restart of the
    sensor's bridge does not repeat the warning.
  domain: automation
  homeassistant:
    min_version: 2024.10.0
  input:
    level:
      name: Level
      selector:
        entity:
          filter: { domain: sensor, integration: mqtt }
    below_percent:
      name: Low is below
      default: 20
      selector:
        number: { min: 1, max: 90, unit_of_measurement: '%' }
    lasting:
      name: For at least
      default: { minutes: 10 }
      selector:
        duration:
    warn:
      name: Warning
      default:
        - action: persistent_notification.create
          data:
            message: "{{ state_attr(level, 'friendly_name') }} is down to {{ states(level) | round }} %."
      selector:
        action:

# One run lasts until the refill.
mode: single
max_exceeded: silent
trigger_variables:
  level: !input level
  low: !input below_percent
triggers:
  - trigger: template
    value_template: '{{ states(level) | float(100) < low }}'
    for: !input lasting
actions:
  - sequence: !input warn
  - wait_template: '{{ states(level) | float(0) > low + 5 }}'
