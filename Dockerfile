FROM python:3.12-slim

# Kernels are compiled for a generic processor, so the cache holds on whatever host runs the image.
ENV PATH=/opt/explorer/venv/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/explorer/kernels \
    NUMBA_CPU_NAME=generic \
    XDG_DATA_HOME=/opt/explorer/state \
    PORT=8050

WORKDIR /opt/explorer
COPY requirements.txt source/
RUN python -m venv venv && pip install --no-cache-dir --no-compile -r source/requirements.txt "psycopg[binary]==3.3.10"

COPY . source/
RUN pip install --no-cache-dir --no-deps ./source && rm -r source
# This compiles the kernels, and the bytecode of only those modules that are used.
RUN python -c "from app import server" && chmod -R a+rX kernels

# Classes are kept here, unless FR_EXPLORER_DATABASE names another database.
RUN mkdir -m 1777 state

USER 65534:65534
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD python -c "import os, urllib.request as r; r.urlopen('http://127.0.0.1:' + os.environ['PORT'] + os.environ.get('SCRIPT_NAME', '') + '/healthz', timeout=4)"
CMD ["fr-explorer", "--host", "0.0.0.0", "--no-browser"]
