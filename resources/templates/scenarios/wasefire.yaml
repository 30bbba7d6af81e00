name: shares the sweets, and blinks
steps:
  - expect: { log: ready }
  - request: "4"
  - expect: { response: "3" }
  - expect: { led: 0 on, within: 1s }
  - expect: { led: 0 off, within: 1s }
