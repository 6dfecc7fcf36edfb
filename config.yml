# The manifest of the Home Assistant app; DOCS.md is its manual. It is no configuration of tof2mqtt: see config/ for those.
# It lies here because the Supervisor builds the Dockerfile beside it, with this folder as the context.
name: tof2mqtt
slug: tof2mqtt
version: 0.2.0
description: Presence and distance from VL53L3CX time-of-flight sensors on this machine's I2C bus
stage: experimental
arch: [aarch64, amd64]
services: ['mqtt:want']
ingress: true
ingress_port: 8353
panel_icon: mdi:motion-sensor
panel_title: Distance sensors
map:
  - type: app_config
backup_exclude: ['*.sock']
# The Supervisor passes over those that are missing. Buses from 10 up include a multiplexer's channels.
devices:
  - /dev/i2c-0
  - /dev/i2c-1
  - /dev/i2c-2
  - /dev/i2c-3
  - /dev/i2c-4
  - /dev/i2c-5
  - /dev/i2c-6
  - /dev/i2c-7
  - /dev/i2c-8
  - /dev/i2c-9
  - /dev/i2c-10
  - /dev/i2c-11
  - /dev/i2c-12
  - /dev/i2c-13
  - /dev/i2c-14
  - /dev/i2c-15
  - /dev/i2c-16
  - /dev/i2c-17
  - /dev/i2c-18
  - /dev/i2c-19
  - /dev/i2c-20
  - /dev/i2c-21
  - /dev/i2c-22
  - /dev/i2c-23
  - /dev/i2c-24
  - /dev/i2c-25
  - /dev/i2c-26
  - /dev/i2c-27
  - /dev/i2c-28
  - /dev/i2c-29
  - /dev/i2c-30
  - /dev/i2c-31
  - /dev/i2c-32
  - /dev/i2c-33
  - /dev/i2c-34
  - /dev/i2c-35
  - /dev/i2c-36
  - /dev/i2c-37
  - /dev/i2c-38
  - /dev/i2c-39
  - /dev/i2c-40
  - /dev/i2c-41
  - /dev/i2c-42
  - /dev/i2c-43
  - /dev/i2c-44
  - /dev/i2c-45
  - /dev/gpiochip0
  - /dev/gpiochip1
  - /dev/gpiochip2
  - /dev/gpiochip3
  - /dev/gpiochip4
options:
  sensors: []
schema:
  sensors:
    - name: str
      use: list(presence|door|tank|parking|distance)?
      bus: int(0,45)?
      xshut_pin: int(0,53)?
      interrupt_pin: int(0,53)?
  mqtt_url: str?
  mqtt_username: str?
  mqtt_password: password?
  log_level: list(debug|verbose|info|warn|error)?
