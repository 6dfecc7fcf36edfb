blueprint:
  name: Time to stand up (tof2mqtt)
  description: >-
    Reminds someone who has sat for too long, once for each sitting. The timer keeps running through a short absence,
    and through a restart of the sensor's bridge.
  domain: automation
  homeassistant:
    min_version: 2024.10.0
  input:
    seat:
      name: Presence or zone at the desk
      selector:
        entity:
          filter: { domain: binary_sensor, device_class: occupancy }
    sitting:
      name: Time until the reminder
      default: { minutes: 50 }
      selector:
        duration:
    pause:
      name: Shortest break
      description: An absence of this length starts the timer again.
      default: { minutes: 2 }
      selector:
        duration:
    remind:
      name: Reminder
      default:
        - action: persistent_notification.create
          data: { message: Time to stand up. }
      selector:
        action:

# One run lasts as long as one sitting.
mode: single
max_exceeded: silent
triggers:
  - trigger: state
    entity_id: !input seat
    to: 'on'
actions:
  - wait_for_trigger:
      - trigger: state
        entity_id: !input seat
        to: 'off'
        for: !input pause
    timeout: !input sitting
  - condition: '{{ wait.trigger is none }}'
  # Someone who has just left needs no reminder.
  - condition: state
    entity_id: !input seat
    state: ['on', unknown, unavailable]
  - sequence: !input remind
  - wait_for_trigger:
      - trigger: state
        entity_id: !input seat
        to: 'off'
        for: !input pause
