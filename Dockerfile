# Node 22 is the newest with images for armv7, and koffi's binary for armv7 needs the C libraries of Bookworm or later.
ARG NODE_IMAGE=node:22-bookworm-slim
# Home Assistant's Supervisor sets this, and so gets the app.
ARG BUILD_ARCH

FROM ${NODE_IMAGE} AS build
RUN apt-get update && apt-get install -y --no-install-recommends g++ make python3
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
COPY scripts scripts
# The image has Node's headers, so node-gyp downloads nothing.
RUN npm_config_nodedir="$(dirname "$(dirname "$(command -v node)")")" npm ci --no-audit --no-fund
COPY tsconfig.json ./
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${NODE_IMAGE} AS image
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
RUN ln -s /app/dist/cli/tof2mqtt.cjs /usr/local/bin/tof2mqtt && install -d -o node -g node /var/lib/tof2mqtt
# Sysfs GPIO is read-only in a container.
ENV NODE_ENV=production TOF2MQTT_GPIO_DRIVER=cdev TOF2MQTT_STATE_DIR=/var/lib/tof2mqtt
USER node
VOLUME /var/lib/tof2mqtt
HEALTHCHECK --interval=60s --timeout=20s --start-period=30s CMD ["tof2mqtt", "health"]
ENTRYPOINT ["tof2mqtt"]
CMD ["run"]

FROM image AS image-app
# The Supervisor's /data and devices are root's.
USER root
ENV TOF2MQTT_STATE_DIR=/data
CMD ["app"]

FROM image${BUILD_ARCH:+-app}
