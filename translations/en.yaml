# What Home Assistant shows for the options in config.yml.
configuration:
  sensors:
    name: Sensors
    description: >-
      Leave this empty for one presence sensor on bus 1. Tanks, doorways, rooms and zones are set up in the live view.
    fields:
      name:
        name: Name
        description: Its name in Home Assistant, such as Hallway.
      use:
        name: Use
        description: What it is for. This picks its defaults and its entities. With none, it has every entity.
      bus:
        name: I2C bus
        description: The N of /dev/i2c-N. It is 1 for pins 3 and 5 of the header.
      xshut_pin:
        name: XSHUT pin
        description: The BCM number of the pin that XSHUT is wired to. On each bus, all sensors but one need it.
      interrupt_pin:
        name: Interrupt pin
        description: The BCM number of the pin that the sensor's GPIO1 is wired to. Without it the sensor is polled.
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
