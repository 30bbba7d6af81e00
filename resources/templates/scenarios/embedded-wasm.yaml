name: brews longer in cooler water
steps:
  - sensor: temperature 100
  - expect: { log: brew for 4 min, within: 2s }
  - sensor: temperature 80
  - expect: { log: brew for 5 min, within: 2s }
