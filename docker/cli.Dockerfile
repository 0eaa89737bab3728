# The tsspark command. Build it from the project's root: docker build -f docker/cli.Dockerfile -t tsspark .
# Debian and not Alpine, since DuckDB's binary needs glibc.
FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY scripts scripts
COPY cli cli
COPY connectors connectors
COPY core core
# The bundle holds every package but those that have native binaries.
RUN npm run build \
 && mkdir -p /app/node_modules \
 && cp -r dist package.json /app \
 && cp -r node_modules/@duckdb node_modules/@esbuild node_modules/esbuild node_modules/detect-libc /app/node_modules

FROM node:22-bookworm-slim
COPY --from=build /app /opt/tsspark
COPY LICENSE /opt/tsspark/
RUN ln -s /opt/tsspark/dist/tsspark.js /usr/local/bin/tsspark && install -d -o node -g node /job
USER node
WORKDIR /job
ENTRYPOINT ["tsspark"]
CMD ["--help"]
