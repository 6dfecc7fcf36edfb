# What Home Assistant shows for the options in config.yml.
configuration:
  sensors:
    name: Sensors
    description: >-
      Leave this empty for one sensor on bus 1. Pins go by their BCM numbers. On each bus, all sensors but one need an
      XSHUT pin.
  mqtt_url:
    name: Broker
    description: Only for a broker other than the Mosquitto broker app, such as mqtt://192.168.1.5:1883.
  mqtt_username:
    name: User name
    description: The login for that broker.
  mqtt_password:
    name: Password
    description: The password of that login.
  log_level:
    name: Log level
    description: The least level that the log shows.
