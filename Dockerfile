FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/VcQueue.Cli --configuration Release --use-current-runtime --no-self-contained --output /app

# Not the chiseled image: copying a backup out of a pod needs tar, and the chart's maintenance mode needs sleep.
FROM mcr.microsoft.com/dotnet/aspnet:10.0
LABEL org.opencontainers.image.title="VcQueue" org.opencontainers.image.licenses="Apache-2.0"
COPY --from=build /app /app
COPY LICENSE /app/
RUN install -d -o 1654 -g 1654 /data

# A container is reached from outside its loopback, so the worker will ask for a token or VCQUEUE_ALLOW_ANONYMOUS=true.
ENV VCQUEUE_URLS=http://+:8080
ENV PATH=/app:$PATH

# The base image's user "app", by number, so that Kubernetes can tell that it is not root.
USER 1654:1654

# The default journal is vcqueue.db in the working directory.
WORKDIR /data
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["/app/vcqueue"]
CMD ["serve"]
