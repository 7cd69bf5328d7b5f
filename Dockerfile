FROM python:3.11-slim
COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source && rm -r /source \
    && install -d -o 10001 -g 10001 /data
ENV GROUNDSEG_DATA_DIR=/data NUMBA_CACHE_DIR=/data/compiled HOME=/tmp
USER 10001:10001
WORKDIR /data
CMD ["groundseg", "serve", "--host", "0.0.0.0"]
