# Build from the repository's root: docker build -f docker/Dockerfile -t mf-attitude .
ARG BASE_IMAGE=debian:bookworm-slim
ARG SDK_IMAGE=mcr.microsoft.com/dotnet/sdk:10.0

FROM ${SDK_IMAGE} AS sdk

# Built on the base that it will run on, since it needs a C library at least as new as the build's.
FROM ${BASE_IMAGE} AS build
COPY --from=sdk /usr/share/dotnet /usr/share/dotnet
ENV PATH=/usr/share/dotnet:/usr/sbin:/usr/bin:/sbin:/bin DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 DOTNET_CLI_TELEMETRY_OPTOUT=1
WORKDIR /src
COPY . .
RUN scripts/require ca-certificates && scripts/dist dist

FROM ${BASE_IMAGE}
COPY --from=build /src/dist /opt/mf-attitude
RUN install -d -o 10001 -g 10001 /data
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["/opt/mf-attitude/mf-attitude"]
