name: shares among nobody
steps:
  - request: "0"
  - advance: 100ms
