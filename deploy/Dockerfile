# From the repository's root: docker build -f deploy/Dockerfile -t lsf-join:0.2.0 .
FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-bookworm-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/schemas/avro schemas/avro
COPY --from=build /app/connectors/http/public connectors/http/public
COPY --from=build /app/dist dist
# The image's `node` user, by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
ENTRYPOINT ["node", "/app/dist/cli.cjs"]
CMD ["--help"]
