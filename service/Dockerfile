# Build from the repository's root: docker build --file service/Dockerfile .
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY laura_engine laura_engine
COPY service/laura_service service/laura_service
RUN python -m venv /opt/laura \
 && /opt/laura/bin/pip install --no-cache-dir --constraint constraints.txt '.[cluster]'

FROM python:3.11-slim
COPY --from=build /opt/laura /opt/laura
ENV PATH=/opt/laura/bin:$PATH \
    NUMBA_CACHE_DIR=/home/laura/kernels \
    LAURA_DATA_DIR=/data \
    LAURA_HOST=0.0.0.0
RUN useradd --create-home --uid 10001 laura && install --directory --owner laura /data
USER 10001
WORKDIR /home/laura
# The kernels suit this processor. On another kind they are compiled again at the first start.
RUN laura warm-up
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
  CMD ["python", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ.get('LAURA_PORT', 8000))); c.request('GET', '/health'); assert c.getresponse().status == 200"]
CMD ["laura", "serve"]
