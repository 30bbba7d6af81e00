name: shares the sweets
steps:
  - expect: { log: ready }
  - request: { url: /share, data: "4" }
  - expect: { response: "3" }
  - expect: { log: up for 2 s, within: 3s }
