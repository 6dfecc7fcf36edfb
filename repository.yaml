# Lets Home Assistant's app store take this repository's address. config.yml describes the app.
name: tof2mqtt
