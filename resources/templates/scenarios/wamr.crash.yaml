name: shares among nobody
steps:
  - request: { url: /share, data: "0" }
  - advance: 100ms
