# docs/installation.md shows how to write config.yaml and .env beside this file.
services:
  tof2mqtt:
    build: .
    image: tof2mqtt
    pull_policy: build
    restart: unless-stopped
    environment:
      # The bridge_id, unless the configuration gives one. Each Pi on a broker needs its own.
      TOF2MQTT_DEFAULT_BRIDGE_ID: ${BRIDGE_ID:?set BRIDGE_ID in .env}
    devices:
      - /dev/i2c-1
      # The header's chip, which "gpiodetect" lists as pinctrl-…. On a Pi 5 with an early kernel it is gpiochip4.
      - /dev/gpiochip0
    # The host's numbers for the groups that own those devices.
    group_add:
      - ${I2C_GID:?set I2C_GID in .env}
      - ${GPIO_GID:?set GPIO_GID in .env}
    volumes:
      - ./config.yaml:/etc/tof2mqtt/config.yaml:ro
      - state:/var/lib/tof2mqtt
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    logging:
      driver: local
    # For the live view, set web.host to 0.0.0.0 and a web.token.
    # ports: ['8353:8353']

volumes:
  state:
