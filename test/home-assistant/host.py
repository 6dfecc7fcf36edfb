"""Runs Home Assistant on the configuration folder that is its argument, until its standard input ends.

`hass` itself always loads the frontend, analytics and network discovery. This loads the core and what
configuration.yaml names. It takes requests and gives answers, state changes and warnings as JSON lines.
"""

import asyncio
import json
import logging
import socket
import sys

from homeassistant import bootstrap, config_entries, core, loader
from homeassistant.config import async_hass_config_yaml
from homeassistant.const import EVENT_STATE_CHANGED, __version__
from homeassistant.core_config import async_process_ha_core_config
from homeassistant.helpers import device_registry, entity_registry, issue_registry
from homeassistant.helpers.json import json_dumps
from homeassistant.setup import async_setup_component

# MQTT depends on these only to upload certificates, and `http` probes for a route to the internet.
LEFT_OUT = ("http", "file_upload")


def send(**message):
    sys.stdout.write(json_dumps(message) + "\n")
    sys.stdout.flush()


class Warnings(logging.Handler):
    def emit(self, record):
        send(warning=f"{record.name}: {self.format(record)}")


def keep_to_loopback(event, args):
    if event in ("socket.bind", "socket.connect", "socket.sendto") and args[0].family != socket.AF_UNIX:
        # paho binds to ("", 0) before it connects.
        if args[1][0] != "127.0.0.1" and args[1] != ("", 0):
            send(warning=f"{event} to {args[1]}")
            raise PermissionError("only loopback is allowed")


class Requests:
    def __init__(self, hass):
        self.hass = hass

    async def add_broker(self, port):
        flows = self.hass.config_entries.flow
        form = await flows.async_init("mqtt", context={"source": config_entries.SOURCE_USER})
        other = {"set_client_cert": False, "set_ca_cert": "off", "transport": "tcp"}
        answers = {"broker": "127.0.0.1", "port": port, "other_settings": other}
        result = await flows.async_configure(form["flow_id"], answers)
        if result["type"] != "create_entry":
            raise RuntimeError(result["errors"])

    async def call(self, action, data):
        await self.hass.services.async_call(*action.split("."), data, blocking=True)

    async def registries(self):
        return {
            "entities": [entry.extended_dict for entry in entity_registry.async_get(self.hass).entities.values()],
            "devices": [entry.dict_repr for entry in device_registry.async_get(self.hass).devices],
            "repairs": [key for key, issue in issue_registry.async_get(self.hass).issues.items() if issue.active],
        }

    async def notifications(self):
        return [each["message"] for each in self.hass.data.get("persistent_notification", {}).values()]

    async def enable_all(self):
        registry = entity_registry.async_get(self.hass)
        for entity_id in list(registry.entities):
            registry.async_update_entity(entity_id, disabled_by=None)


async def start(folder):
    hass = core.HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)

    @core.callback
    def on_change(event):
        send(entity_id=event.data["entity_id"], state=event.data["new_state"])

    hass.bus.async_listen(EVENT_STATE_CHANGED, on_change)
    config = await async_hass_config_yaml(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, config)
    await loader.async_get_custom_components(hass)
    await bootstrap.async_load_base_functionality(hass)
    hass.config.components.update(LEFT_OUT)
    await async_process_ha_core_config(hass, config.get(core.DOMAIN, {}))
    for domain in (*sorted(bootstrap.CORE_INTEGRATIONS), *config):
        if not await async_setup_component(hass, domain, config):
            raise RuntimeError(f"{domain} did not load")
    await hass.async_start()
    return hass


async def main(folder):
    hass = await start(folder)
    requests = Requests(hass)
    send(version=__version__)
    while line := await asyncio.to_thread(sys.stdin.readline):
        request = json.loads(line)
        try:
            send(id=request["id"], result=await getattr(requests, request["method"])(*request["args"]))
        except Exception as error:
            send(id=request["id"], error=repr(error))
    await hass.async_stop()


logging.basicConfig(level=logging.WARNING, handlers=[Warnings()])
sys.addaudithook(keep_to_loopback)
asyncio.run(main(sys.argv[1]))
