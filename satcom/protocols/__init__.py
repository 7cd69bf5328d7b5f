"""Link protocols. Bytes and the time go in, events come out."""
